import type { GeoJSON, MultiPoint } from "geojson";
import type { ExpressionSpecification, MapGeoJSONFeature } from "maplibre-gl";
import { useMemo, type ReactNode } from "react";

import type { Schemas } from "../api/client";
import type { Areas } from "./areas";
import { BAND_COLOURS, BORDER, SELECTED_COLOUR } from "./colours";
import { useLayers, useSource, type Depth, type Layer } from "./layers";
import { Pointer } from "./Pointer";
import { fadingIn, OF_AREAS, useTiles, widerThan } from "./tiles";

const OUTLINE: Layer = {
  ...OF_AREAS,
  type: "line",
  filter: widerThan(4),
  layout: { "line-join": "round" },
  paint: { "line-color": BORDER, "line-width": 1, "line-opacity": fadingIn(0.6) },
};

/** As in the exported map: the coarsest level that divides the geography. */
export const outlineLevel = (dataset?: Schemas["Dataset"]) =>
  dataset?.levels.find(({ areas }) => areas > 1)?.name;

/** A level's borders alone, over the coloured areas. */
export function OutlineLayer({ datasetId, level }: { datasetId: number; level: string }) {
  useSource(useTiles(datasetId, level).source, [OUTLINE], "outlines");
  return null;
}

export function CentroidLayer({ areas }: { areas: Areas }) {
  const points = useMemo((): MultiPoint => {
    const coordinates = areas.longitudes.map((x, row) => [x, areas.latitudes[row] ?? 0]);
    return { type: "MultiPoint", coordinates };
  }, [areas]);
  const radius = areas.ids.length > 5000 ? 0.6 : 1.5;
  const dots: Layer = {
    type: "circle",
    paint: {
      "circle-radius": ["interpolate", ["linear"], ["zoom"], 6, radius, 13, 2.5],
      "circle-color": BORDER,
    },
  };
  useLayers(points, [dots], "outlines");
  return null;
}

interface Props {
  /** Memoise it. */
  data: GeoJSON | null | undefined;
  layers: readonly Layer[];
  depth?: Depth;
  onClick?: (feature: MapGeoJSONFeature, event: MouseEvent) => void;
  tooltip?: (feature: MapGeoJSONFeature) => ReactNode;
}

/** `useLayers`, with clicks and a tooltip. */
export function GeoJsonLayer({ data, layers, depth, onClick, tooltip }: Props) {
  const drawn = useLayers(data, layers, depth);
  return (onClick || tooltip) && <Pointer drawn={drawn} onClick={onClick} tooltip={tooltip} />;
}

const IS_POINT: ExpressionSpecification = ["==", ["geometry-type"], "Point"];
const BY_BAND = [
  "match",
  ["to-number", ["get", "band_id"]],
  ...BAND_COLOURS.flatMap((colour, i) => [i + 1, colour]),
  SELECTED_COLOUR,
] as unknown as ExpressionSpecification;

const ring = (colour: ExpressionSpecification | string, width: number): Layer => ({
  type: "line",
  layout: { "line-join": "round" },
  paint: { "line-color": colour, "line-width": width },
});
const RINGS = [ring("rgba(255, 255, 255, 0.85)", 4), ring(BY_BAND, 2)];

const PIN: Layer = {
  type: "circle",
  filter: IS_POINT,
  paint: {
    "circle-radius": 5,
    "circle-color": SELECTED_COLOUR,
    "circle-stroke-color": "white",
    "circle-stroke-width": 2,
  },
};

/** What chose a study's areas: features with kind "source" or "band", band_id and name. */
export function ShapesLayer({ shapes }: { shapes: GeoJSON | null | undefined }) {
  useLayers(shapes, RINGS);
  useLayers(shapes, [PIN], "top");
  return null;
}
