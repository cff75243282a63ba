// The columns of the table beside a map.
import { titleOf, type Column } from "../table";
import type { Cell, Table } from "../results/tables";
import { NO_ROW, type Ground, type Scene } from "./scene";

const NAMING = ["area_id", "name", "band_id", "cluster", "GridID"];
const COUNTS = ["observed", "expected", "Num_obs", "Num_exp"];

/** The names of a disease map's areas, by row, unless they only repeat the ids. */
export function namesOf(ground: Ground | undefined, ids: Cell[] | undefined): Cell[] | undefined {
  if (!ground || !ids) return undefined;
  const names = [...ids];
  ground.rowOfArea.forEach((row, area) => {
    if (row !== NO_ROW) names[row] = ground.areas.labels[area] ?? null;
  });
  return names.some((name, row) => name && name !== ids[row]) ? names : undefined;
}

/** What names a row comes first, then its counts and the mapped field, then the rest. */
export function columnsOf(
  { choices, field, ofField }: Pick<Scene, "choices" | "field" | "ofField">,
  results: Table,
  names: Cell[] | undefined,
): Column[] {
  const all: Record<string, Cell[] | undefined> = {
    ...ofField?.columns,
    ...results.columns,
    name: names,
  };
  const fields = new Set(choices.fields.map(({ name }) => name));
  // A risk analysis has columns that only a disease map fills, and the other way round.
  const hidden = new Set([
    "investigation",
    "genders",
    fields.has("band_id") ? "area_id" : "band_id",
  ]);
  if (fields.has("band_id")) {
    for (const name in results.columns)
      if (!fields.has(name) && name !== "masked") hidden.add(name);
  }
  const first = [...NAMING, ...COUNTS, field.name, ...field.limits, field.test];
  const risk = fields.has("band_id") ? ["relative_risk", "lower95", "upper95"] : [];
  return [...new Set([...first, ...risk, ...Object.keys(results.columns)])].flatMap((key) => {
    const values = all[key];
    return values && !hidden.has(key) ? [{ key, title: titleOf(key), values }] : [];
  });
}
