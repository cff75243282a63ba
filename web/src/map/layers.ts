import type { GeoJSON } from "geojson";
import type {
  CircleLayerSpecification,
  FillLayerSpecification,
  GeoJSONSource,
  LineLayerSpecification,
  RasterLayerSpecification,
  SourceSpecification,
} from "maplibre-gl";
import { useEffect, useId, useMemo, useRef } from "react";

import { useMap } from "./context";

/** What lies over what, from the bottom. Each is an empty layer that others go under. */
export const DEPTHS = ["base", "areas", "outlines", "selection", "shapes", "top"] as const;
export type Depth = (typeof DEPTHS)[number];

type Unplaced<T> = T extends unknown ? Omit<T, "id" | "source"> : never;

/** A MapLibre layer without its id and source. There are no fonts or sprites for symbols. */
export type Layer = Unplaced<
  | CircleLayerSpecification
  | FillLayerSpecification
  | LineLayerSpecification
  | RasterLayerSpecification
>;

export interface Drawn {
  source: string;
  layers: string[];
}

// Checking a style walks through every area's class, twice.
const UNCHECKED = { validate: false };

const differ = (one: unknown, other: unknown): boolean =>
  one !== other &&
  !(
    Array.isArray(one) &&
    Array.isArray(other) &&
    one.length === other.length &&
    one.every((part, i) => !differ(part, other[i]))
  );

/**
 * Keeps layers on the map. A new `source` object replaces them, so memoise it. Changes of paint
 * and filter are made in place, so that the old picture stays until the new one is ready.
 */
export function useSource(
  source: SourceSpecification | undefined,
  layers: readonly Layer[],
  depth: Depth,
): Drawn {
  const map = useMap();
  const id = useId();
  const kinds = layers.map((layer) => layer.type).join();
  const drawn = useMemo(
    () => ({ source: id, layers: kinds.split(",").map((_, i) => `${id}-${i}`) }),
    [id, kinds],
  );
  const shown = useRef<readonly Layer[]>([]);

  useEffect(() => {
    if (!source) return;
    map.addSource(drawn.source, source);
    return () => {
      shown.current = [];
      for (const layer of drawn.layers) if (map.getLayer(layer)) map.removeLayer(layer);
      if (map.getSource(drawn.source)) map.removeSource(drawn.source);
    };
  }, [map, source, drawn, depth]);

  useEffect(() => {
    if (!source) return;
    layers.forEach((layer, i) => {
      const [name = "", before] = [drawn.layers[i], shown.current[i]];
      if (!before) return void map.addLayer({ ...layer, id: name, source: drawn.source }, depth);
      if (differ(before.filter, layer.filter)) map.setFilter(name, layer.filter, UNCHECKED);
      for (const [key, value] of changes(before.paint, layer.paint))
        map.setPaintProperty(name, key, value, UNCHECKED);
      for (const [key, value] of changes(before.layout, layer.layout))
        map.setLayoutProperty(name, key, value, UNCHECKED);
    });
    shown.current = layers;
  }, [map, source, drawn, depth, layers]);

  return drawn;
}

function changes(before: Record<string, unknown> = {}, after: Record<string, unknown> = {}) {
  return Object.keys({ ...before, ...after })
    .filter((key) => differ(before[key], after[key]))
    .map((key) => [key, after[key]] as [never, never]);
}

const NOTHING: GeoJSON = { type: "FeatureCollection", features: [] };
const EMPTY_SOURCE: SourceSpecification = { type: "geojson", data: NOTHING };

/** Draws GeoJSON. Memoise `data`; `layers` may be written in place. */
export function useLayers(
  data: GeoJSON | null | undefined,
  layers: readonly Layer[],
  depth: Depth = "shapes",
): Drawn {
  const map = useMap();
  const drawn = useSource(EMPTY_SOURCE, layers, depth);
  useEffect(() => {
    void map.getSource<GeoJSONSource>(drawn.source)?.setData(data ?? NOTHING);
  }, [map, drawn, depth, data]);
  return drawn;
}
