// Joins a study's results to the ground that they are about.
import { useMemo } from "react";

import { useStudyAreas, type StudyAreas } from "../areas";
import { boundsOf, boundsOfPoints, useAreas, useTileset, type Areas, type Bounds } from "../map";
import { useChoices, useMapped, type Mapped, type Study } from "../results/mapped";
import { holderOf, rowsTable } from "../results/periods";
import { isWholeMap } from "../results/scans";
import type { Settings } from "../results/settings";
import { useTable, type Table } from "../results/tables";
import { circleOf, reachOf } from "./geometry";

export const NO_ROW = -1;

export interface Ground {
  datasetId: number;
  level: string;
  areas: Areas;
  studied: StudyAreas;
  /** For each area of the level, the row of the results that it belongs to, or NO_ROW. */
  rowOfArea: Int32Array;
  bounds: Bounds;
}

export interface Scene extends Mapped {
  /** A study of DMAP files has none. */
  ground?: Ground;
  /** Round the study. */
  bounds?: Bounds;
  /** Every column, which comes after the map is first coloured. */
  results?: Table;
  /** Likewise, the table that holds the mapped field. */
  ofField?: Table;
}

/** `scene` is missing until all that its map needs has come. */
export function useScene(study: Study, settings: Settings) {
  const choices = useChoices(study.id);
  const mapping = useMapped(study, settings);
  const mapped = mapping.data;
  const level = choices.data?.level;
  const datasetId = study.dataset_id;
  const parts = [
    useAreas(datasetId, level),
    useTileset(datasetId, level),
    useStudyAreas(datasetId === null ? null : study.id),
  ] as const;
  const [{ data: areas }, { data: tileset }, { data: studied }] = parts;
  const { places, members } = mapped ?? {};

  const ground = useMemo((): Ground | undefined => {
    if (datasetId === null || !level || !areas || !tileset || !studied || !places) return;
    const rowOfArea = joined(areas, studied, places, members);
    return { datasetId, level, areas, studied, rowOfArea, bounds: tileset.bounds };
  }, [datasetId, level, areas, tileset, studied, places, members]);
  const layers = choices.data;
  const bounds = useMemo(() => {
    if (!areas || !studied) {
      const points = layers?.surface?.ground[0] ?? layers?.locations;
      return points ? boundsOfPoints(points.longitudes, points.latitudes) : undefined;
    }
    if (studied.rows.length === areas.ids.length) return tileset?.bounds;
    return boundsOf(areas, studied.rows);
  }, [layers, areas, studied, tileset]);

  const ready = !!mapped && (datasetId === null || !!ground);
  const part = {
    investigation: mapped?.investigation,
    sex: mapped?.sex,
    at: mapped?.at,
    enabled: ready,
  };
  const rows = rowsTable(study, mapped?.at);
  const results = useTable(study.id, rows, part);
  const ofField = useTable(study.id, mapped ? holderOf(mapped.field, rows) : rows, part).data;
  const scene = useMemo(
    (): Scene | undefined =>
      ready ? { ...mapped, ground, bounds, results: results.data, ofField } : undefined,
    [ready, mapped, ground, bounds, results.data, ofField],
  );
  const failed = [choices, mapping, ...parts].find((query) => query.error);
  return { choices: layers, scene, results, failed, busy: mapping.isFetching };
}

export type SceneState = ReturnType<typeof useScene>;

function joined(areas: Areas, studied: StudyAreas, { columns }: Table, members?: Table) {
  const rowOfArea = new Int32Array(areas.ids.length).fill(NO_ROW);
  const rowsBy = (column: string) => new Map(columns[column]?.map((key, row) => [key, row]));
  const place = (id: unknown, row: number | undefined, guess?: number) => {
    const area = guess !== undefined && areas.ids[guess] === id ? guess : areas.rowOf(String(id));
    if (area !== undefined) rowOfArea[area] = row ?? NO_ROW;
  };
  // A map's rows follow its areas, which saves indexing a nation's ids.
  columns.area_id?.forEach((id, row) => place(id, row, studied.rows[row]));
  if (columns.band_id) {
    const ofBand = rowsBy("band_id");
    studied.rows.forEach(
      (area, i) => (rowOfArea[area] = ofBand.get(studied.bands[i] ?? 0) ?? NO_ROW),
    );
  }
  const ofCluster = rowsBy("cluster");
  const { record_id, cluster } = members?.columns ?? {};
  // Backwards, so that an area in several circles belongs to the likeliest.
  for (let i = (record_id?.length ?? 0) - 1; i >= 0; i--)
    place(record_id?.[i], ofCluster.get(cluster?.[i] ?? null));
  return rowOfArea;
}

/** The areas that belong to these rows of the results. */
export function areasIn({ rowOfArea }: Ground, rows: ReadonlySet<number>): Set<number> {
  const areas = new Set<number>();
  if (rows.size) rowOfArea.forEach((row, area) => rows.has(row) && areas.add(area));
  return areas;
}

export function boundsOfRows(scene: Scene, rows: ReadonlySet<number>): Bounds | undefined {
  const { ground, choices } = scene;
  if (ground && !choices.surface && !choices.centres) {
    return boundsOf(ground.areas, areasIn(ground, rows));
  }
  if ([...rows].some((row) => isWholeMap(scene.places, row))) return scene.bounds;
  const circles = [...rows].map((row) => circleOf(scene, row));
  const points = reachOf(circles.map((circle) => ({ ...circle, km: 1.5 * circle.km || 1 })));
  return boundsOfPoints(points.longitudes, points.latitudes);
}

export function toggled(selected: ReadonlySet<number>, row: number): Set<number> {
  const next = new Set(selected);
  if (!next.delete(row)) next.add(row);
  return next;
}

/** What a chart needs in order to follow the map. */
export function chartOf({ study, investigation, sex, at, field, classes }: Scene) {
  return { study, investigation, sex, at, classes, field: field.name };
}
