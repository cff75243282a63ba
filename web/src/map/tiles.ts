import type { ExpressionSpecification, VectorSourceSpecification } from "maplibre-gl";
import { useMemo } from "react";

import { useTileset } from "./areas";
import { NONE } from "./colours";

export const OF_AREAS = { "source-layer": "areas" } as const;

/** A level's tiles as a source, once they are ready. */
export function useTiles(datasetId: number, level: string) {
  const { data: tileset, error, refetch } = useTileset(datasetId, level);
  const source = useMemo(
    (): VectorSourceSpecification | undefined =>
      tileset && {
        type: "vector",
        tiles: tileset.tiles.map((path) => location.origin + path),
        maxzoom: tileset.maxzoom,
        // MapLibre cannot limit a source to a box that crosses the 180th meridian.
        ...(tileset.bounds[2] <= 180 && { bounds: tileset.bounds }),
      },
    [tileset],
  );
  return { source, error, refetch };
}

/**
 * Joins classes to tiles in MapLibre's worker. Feature state would do it on the page's own thread,
 * for every area again with every tile that arrives.
 */
export function colourByClass(
  classes: Uint8Array,
  palette: readonly string[],
): ExpressionSpecification | string {
  if (!palette.length) return NONE;
  const known = ["<", ["id"], classes.length];
  const ofArea = ["case", known, ["at", ["id"], ["literal", Array.from(classes)]], -1];
  const colours = palette.flatMap((colour, i) => [i, colour]);
  return classes.length ? (["match", ofArea, ...colours, NONE] as ExpressionSpecification) : NONE;
}

// A feature's `zoom` is the one at which the area is a pixel across.
const PIXEL_ZOOM: ExpressionSpecification = ["get", "zoom"];

/** A filter for the areas that are at least about this many pixels across. */
export const widerThan = (pixels: number): ExpressionSpecification => [
  ">=",
  ["zoom"],
  ["+", PIXEL_ZOOM, Math.log2(pixels)],
];

/** An opacity that grows from 0 for areas 4 pixels across to `most` at 48. */
export function fadingIn(most: number): ExpressionSpecification {
  const at = (zoom: number) => [
    zoom,
    ["interpolate", ["linear"], ["-", zoom, PIXEL_ZOOM], 2, 0, 5.5, most],
  ];
  const stops = Array.from({ length: 21 }, (_, zoom) => at(zoom)).flat();
  return ["interpolate", ["linear"], ["zoom"], ...stops] as ExpressionSpecification;
}
