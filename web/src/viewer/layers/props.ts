import { SELECTED_COLOUR, type Layer } from "../../map";
import type { Scene } from "../scene";

export interface LayerProps {
  scene: Scene;
  /** From 0 to 1. */
  opacity: number;
  /** Rows of the results. */
  selected: ReadonlySet<number>;
  onSelect: (next: Set<number>) => void;
}

/** Areas outside the study, and those of a scan that are in no cluster. */
export const UNSTUDIED = "#dfe3e4";
export const UNCOLOURED = "#fbfbf9";

/** A dark line on a pale casing, so that it shows on any colour. */
export function cased(width: number, dashed = false): Layer[] {
  const layout = { "line-join": "round" } as const;
  const dashes = dashed && { "line-dasharray": [4, 2.5] };
  return [
    {
      type: "line",
      layout,
      paint: { "line-color": "white", "line-opacity": 0.8, "line-width": width + 2 },
    },
    {
      type: "line",
      layout,
      paint: { "line-color": SELECTED_COLOUR, "line-width": width, ...dashes },
    },
  ];
}

export const dots = (radius: number, edge: number, colour = SELECTED_COLOUR): Layer => ({
  type: "circle",
  filter: ["==", ["geometry-type"], "Point"],
  paint: {
    "circle-radius": radius,
    "circle-color": colour,
    "circle-stroke-color": "white",
    "circle-stroke-width": edge,
  },
});
