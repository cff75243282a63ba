import "maplibre-gl/dist/maplibre-gl.css";

import { Map, MapMouseEvent, setWorkerUrl } from "maplibre-gl";
import workerUrl from "maplibre-gl/dist/maplibre-gl-worker.mjs?worker&url";

import { BACKGROUND } from "./colours";
import { DEPTHS } from "./layers";

setWorkerUrl(workerUrl);

/** A flat map with north up. Null if the browser cannot draw one. */
export function createMap(container: HTMLElement): Map | null {
  const probe = document.createElement("canvas").getContext("webgl2");
  if (!probe) return null;
  probe.getExtension("WEBGL_lose_context")?.loseContext();

  const map = new Map({
    container,
    style: {
      version: 8,
      sources: {},
      transition: { duration: 0 },
      layers: [
        { id: "background", type: "background", paint: { "background-color": BACKGROUND } },
        ...DEPTHS.map((id) => ({
          id,
          type: "background" as const,
          layout: { visibility: "none" as const },
        })),
      ],
    },
    attributionControl: false,
    // Shift and a click adds to a selection.
    boxZoom: false,
    dragRotate: false,
    touchPitch: false,
    maxPitch: 0,
    maxZoom: 19,
    fadeDuration: 0,
    validateStyle: import.meta.env.DEV,
  });
  map.touchZoomRotate.disableRotation();
  map.keyboard.disableRotation();
  pointByKeyboard(map);
  return map;
}

/** While the keys steer the map, its centre is the pointer, and Enter or the space bar clicks. */
function pointByKeyboard(map: Map) {
  const canvas = map.getCanvas();
  const fire = (type: "mousemove" | "mouseout" | "click", keys: Partial<KeyboardEvent> = {}) => {
    const { x, y, width, height } = canvas.getBoundingClientRect();
    const { shiftKey, ctrlKey, metaKey, altKey } = keys;
    const at = { clientX: x + width / 2, clientY: y + height / 2 };
    const event = new MouseEvent(type, { ...at, shiftKey, ctrlKey, metaKey, altKey });
    map.fire(new MapMouseEvent(type, map, event));
  };
  const point = () => canvas.matches(":focus-visible:not(:hover)") && fire("mousemove");
  const steps: Record<string, [number, number]> = {
    ArrowLeft: [-8, 0],
    ArrowRight: [8, 0],
    ArrowUp: [0, -8],
    ArrowDown: [0, 8],
  };
  map.on("moveend", point);
  canvas.addEventListener("focus", point);
  canvas.addEventListener("blur", () => fire("mouseout"));
  canvas.addEventListener("keydown", (event) => {
    const step = event.shiftKey && steps[event.key];
    if (step) map.panBy(step, { duration: 0 });
    else if (event.key === "Enter" || event.key === " ") fire("click", event);
    else return;
    event.preventDefault();
    if (step) event.stopPropagation();
  });
}
