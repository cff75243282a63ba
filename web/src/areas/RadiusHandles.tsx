import type { LineString } from "geojson";
import { Marker } from "maplibre-gl";
import { useEffect, useEffectEvent, useState } from "react";

import { SELECTED_COLOUR, useLayers, useMap, type Layer } from "../map";
import { circle, kmBetween, travel, type Point } from "../map/sphere";
import { MOST_RADIUS_KM } from "./choices";
import { colourOf, useChooser } from "./context";

const RING: Layer = {
  type: "line",
  paint: { "line-color": SELECTED_COLOUR, "line-width": 1.5, "line-dasharray": [2, 2] },
};

/** The handles fan out from the east, so that those of close radii do not hide each other. */
const bearingOf = (band: number) => 90 + 50 * band;

interface Props {
  centre: Point;
  radii: readonly number[];
  onChange: (radii: number[]) => void;
}

/** A handle on each ring of one site. The fields beside the map do the same by keyboard. */
export function RadiusHandles({ centre: [x, y], radii, onChange }: Props) {
  const map = useMap();
  const { banded } = useChooser();
  const [ring, setRing] = useState<LineString>();
  const changed = useEffectEvent(onChange);
  useLayers(ring, [RING], "top");

  useEffect(() => {
    const markers = radii.map((radius, i) => {
      const element = document.createElement("div");
      element.className = "chooser-handle";
      element.textContent = `${radius} km`;
      element.style.borderColor = colourOf(i + 1, banded);
      element.addEventListener("click", (event) => event.stopPropagation());
      const marker = new Marker({ element, draggable: true });
      marker.setLngLat(travel([x, y], radius, bearingOf(i))).addTo(map);
      element.tabIndex = -1;
      element.ariaHidden = "true";
      const reach = () => {
        const km = kmBetween([x, y], marker.getLngLat().toArray());
        return Math.min(Math.max(Number(km.toPrecision(2)), 0.01), MOST_RADIUS_KM);
      };
      marker.on("drag", () => {
        element.textContent = `${reach()} km`;
        setRing({ type: "LineString", coordinates: circle([x, y], reach()) });
      });
      const drop = () => {
        setRing(undefined);
        changed([...new Set(radii.with(i, reach()))].sort((one, other) => one - other));
      };
      // MapLibre's own "dragend" never comes if the handle is let go outside the map.
      marker.on("dragstart", () => addEventListener("pointerup", drop, { once: true }));
      return marker;
    });
    // From the outside in, a handle that would cover another or the site waits for a closer view.
    const thin = () => {
      const taken = [map.project([x, y])];
      for (const marker of markers.toReversed()) {
        const at = map.project(marker.getLngLat());
        const covers = taken.some(
          (one) => Math.abs(one.x - at.x) < 40 && Math.abs(one.y - at.y) < 20,
        );
        marker.getElement().hidden = covers;
        if (!covers) taken.push(at);
      }
    };
    thin();
    const zooming = map.on("zoomend", thin);
    return () => {
      zooming.unsubscribe();
      markers.forEach((marker) => marker.remove());
    };
  }, [map, x, y, radii, banded]);
  return null;
}
