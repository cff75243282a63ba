import { queryOptions, skipToken, useQuery } from "@tanstack/react-query";

import { api, ok, type Schemas } from "../api/client";
import { ofDataset } from "../api/queries";
import type { Bounds } from "./bounds";

/** One level's areas. An area's row is its place in each column, and its feature's id in tiles. */
export type Areas = Schemas["AreaColumns"] & {
  rowOf: (id: string) => number | undefined;
};

export type Tileset = Schemas["Tileset"] & { bounds: Bounds };

/** The start of the keys of the queries that a map waits for. */
export const MAP_DATA = ["map"];

// A loaded dataset never changes, and comparing national columns would hold up the page.
const LASTING = { staleTime: Infinity, structuralSharing: false };

const ofLevel = (id: number, level: string) => ({ params: { ...ofDataset(id), query: { level } } });

async function fetchAreas(datasetId: number, level: string): Promise<Areas> {
  const path = "/api/v1/datasets/{dataset_id}/areas";
  const columns = await ok(api.GET(path, ofLevel(datasetId, level)));
  let rows: Map<string, number> | undefined;
  const rowOf = (id: string) => {
    if (!rows) {
      rows = new Map();
      for (const [row, known] of columns.ids.entries()) rows.set(known, row);
    }
    return rows.get(id);
  };
  return { ...columns, rowOf };
}

async function fetchTileset(datasetId: number, level: string) {
  const path = "/api/v1/datasets/{dataset_id}/tileset";
  return (await ok(api.GET(path, ofLevel(datasetId, level)))) as Tileset;
}

export const areasQuery = (datasetId?: number | null, level?: string | null) =>
  queryOptions({
    queryKey: [...MAP_DATA, "areas", datasetId, level?.toLowerCase()],
    queryFn: datasetId != null && level ? () => fetchAreas(datasetId, level) : skipToken,
    ...LASTING,
  });

export const useAreas = (...which: Parameters<typeof areasQuery>) => useQuery(areasQuery(...which));

export function useTileset(datasetId: number | null | undefined, level: string | null | undefined) {
  return useQuery({
    queryKey: [...MAP_DATA, "tileset", datasetId, level?.toLowerCase()],
    queryFn: datasetId != null && level ? () => fetchTileset(datasetId, level) : skipToken,
    ...LASTING,
  });
}
