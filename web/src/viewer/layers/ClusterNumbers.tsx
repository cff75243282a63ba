import { Marker, type Map, type Point } from "maplibre-gl";
import { useEffect, useState } from "react";
import { createPortal } from "react-dom";

import { useMap } from "../../map";
import { near } from "../../map/sphere";
import { isCluster, type Mapped } from "../../results/mapped";
import { isWholeMap } from "../../results/scans";
import { circleOf, ringOf } from "../geometry";
import { toggled } from "../scene";
import type { LayerProps } from "./props";

const MOST_NUMBERED = 50;
const APART_PIXELS = 24;

/** Where the clusters' numbers stand in this view. One that would cover a likelier one is left out. */
export function numbersOn(map: Map, mapped: Mapped) {
  const numbers: (Omit<TagProps, "pressed" | "onClick"> & { row: number; at: Point })[] = [];
  const count = mapped.choices.centres ? Math.min(mapped.places.length, MOST_NUMBERED) : 0;
  for (let row = 0; row < count && isCluster(mapped, row); row++) {
    if (isWholeMap(mapped.places, row)) continue;
    const [longitude = 0, latitude = 0] = ringOf(circleOf(mapped, row), 4).coordinates[0] ?? [];
    const at = map.project([near(longitude, map.getCenter().lng), latitude]);
    if (numbers.some((other) => other.at.dist(at) < APART_PIXELS)) continue;
    const text = String(mapped.places.columns.cluster?.[row]);
    numbers.push({ row, text, longitude, latitude, at });
  }
  return numbers;
}

export function ClusterNumbers({ scene, selected, onSelect }: Omit<LayerProps, "opacity">) {
  const map = useMap();
  const [, setZoom] = useState(map.getZoom());
  useEffect(() => map.on("zoomend", () => setZoom(map.getZoom())).unsubscribe, [map]);
  return numbersOn(map, scene).map(({ row, text, longitude, latitude }) => (
    <Tag
      key={row}
      {...{ text, longitude, latitude }}
      pressed={selected.has(row)}
      onClick={() => onSelect(toggled(selected, row))}
    />
  ));
}

interface TagProps {
  text: string;
  longitude: number;
  latitude: number;
  pressed: boolean;
  onClick: () => void;
}

function Tag({ text, longitude, latitude, pressed, onClick }: TagProps) {
  const map = useMap();
  const [element] = useState(() => document.createElement("div"));
  useEffect(() => {
    const marker = new Marker({ element, anchor: "bottom", offset: [0, -4] });
    marker.setLngLat([longitude, latitude]).addTo(map);
    // The button inside is what is named and pressed.
    for (const name of ["role", "aria-label"]) element.removeAttribute(name);
    return () => void marker.remove();
  }, [map, element, longitude, latitude]);
  return createPortal(
    <button
      type="button"
      className="cluster-number"
      data-cluster={text}
      aria-label={`Cluster ${text}`}
      aria-pressed={pressed}
      // The map would otherwise take it for a click on the area beneath.
      onClickCapture={(event) => {
        event.stopPropagation();
        onClick();
      }}
    >
      {text}
    </button>,
    element,
  );
}
