import { Button, Group, Text } from "@mantine/core";
import type { Feature } from "geojson";
import type { MapMouseEvent } from "maplibre-gl";
import { useEffect, useEffectEvent, useMemo, useState } from "react";

import type { Schemas } from "../api/client";
import { MapPanel, SELECTED_COLOUR, useLayers, useMap, type Layer } from "../map";
import { MOST_CORNERS } from "./choices";
import { CornersButton } from "./CornersButton";
import type { Point } from "../map/sphere";
import { placeAt } from "./shapes";

/** In pixels: how far a hand moves between corners, and how near a click closes the polygon. */
const STRIDE = 8;

const SKETCH: Layer[] = [
  {
    type: "line",
    paint: { "line-color": SELECTED_COLOUR, "line-width": 2, "line-dasharray": [2, 1] },
  },
  { type: "circle", paint: { "circle-radius": 3, "circle-color": SELECTED_COLOUR } },
];

interface Props {
  onDone: (corners: Schemas["Place"][]) => void;
  onCancel: () => void;
}

/** Takes a polygon from one stroke, or from a click on each corner. */
export function DrawPolygon({ onDone, onCancel }: Props) {
  const map = useMap();
  const [corners, setCorners] = useState<Point[]>([]);
  const [stroke, setStroke] = useState<Point[]>([]);
  const finish = (points: Point[]) =>
    points.length > 2 && onDone(points.slice(0, MOST_CORNERS).map(placeAt));
  const finishStroke = useEffectEvent(finish);

  const sketch = useMemo((): Feature | null => {
    const [first, ...rest] = corners.length ? corners : stroke;
    const geometry = first && { type: "LineString" as const, coordinates: [first, ...rest, first] };
    if (!geometry) return null;
    return {
      type: "Feature",
      properties: {},
      geometry: rest.length ? geometry : { type: "Point", coordinates: first },
    };
  }, [corners, stroke]);
  useLayers(sketch, SKETCH, "top");

  const click = useEffectEvent(({ lngLat, point }: MapMouseEvent) => {
    const near = (corner?: Point) => corner && map.project(corner).dist(point) < STRIDE;
    if (near(corners[0]) || near(corners.at(-1))) finish(corners);
    else setCorners([...corners, lngLat.toArray()]);
  });
  const press = useEffectEvent(({ key }: KeyboardEvent) => {
    if (key === "Escape") onCancel();
    if (key === "Backspace") setCorners(corners.slice(0, -1));
  });
  useEffect(() => {
    const clicking = map.on("click", (event) => click(event));
    const listening = new AbortController();
    map
      .getCanvas()
      .addEventListener("keydown", (event) => press(event), { signal: listening.signal });
    return () => (clicking.unsubscribe(), listening.abort());
  }, [map]);

  // Once a corner has been clicked, dragging moves the map again.
  const freehand = !corners.length;
  useEffect(() => {
    if (!freehand) return;
    const canvas = map.getCanvas();
    const listening = new AbortController();
    let pixels: Point[] = [];
    const points = () => pixels.map((pixel) => map.unproject(pixel).toArray());
    const on = (type: `pointer${"down" | "move" | "up"}`, act: (event: PointerEvent) => void) =>
      canvas.addEventListener(type, act, { signal: listening.signal });
    on("pointerdown", ({ offsetX, offsetY, pointerId, button, isPrimary }) => {
      pixels = button === 0 && isPrimary ? [[offsetX, offsetY]] : [];
      canvas.setPointerCapture(pointerId);
    });
    on("pointermove", ({ offsetX, offsetY }) => {
      const last = pixels.at(-1);
      if (!last || Math.hypot(offsetX - last[0], offsetY - last[1]) < STRIDE) return;
      pixels.push([offsetX, offsetY]);
      setStroke(points());
    });
    on("pointerup", () => {
      finishStroke(points());
      pixels = [];
      setStroke([]);
    });
    map.dragPan.disable();
    canvas.style.setProperty("touch-action", "none");
    return () => {
      listening.abort();
      canvas.style.removeProperty("touch-action");
      map.dragPan.enable();
    };
  }, [map, freehand]);

  return (
    <MapPanel position="top-left">
      <Group gap="xs">
        <Text size="xs">
          {freehand
            ? "Drag round the areas, or click each corner."
            : "Click the first corner to finish."}
        </Text>
        {freehand ? (
          <CornersButton corners={[]} onChange={onDone}>
            Type corners
          </CornersButton>
        ) : (
          <Button
            size="xs"
            variant="default"
            disabled={corners.length < 3}
            onClick={() => finish(corners)}
          >
            Finish
          </Button>
        )}
      </Group>
    </MapPanel>
  );
}
