// The columns of the table beside a map.
import type { Cell, Table } from "../results/tables";
import { viewOf } from "../studyTypes";
import { columnsOf, type Column } from "../table";
import { NO_ROW, type Ground, type Scene } from "./scene";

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
export function resultColumns(
  { study, field, ofField }: Pick<Scene, "study" | "field" | "ofField">,
  results: Table,
  names: Cell[] | undefined,
): Column[] {
  const { counts, beside, unused = [] } = viewOf(study);
  const { axes, columns } = results.schema;
  const place = axes.filter(({ role }) => role === "place").map(({ column }) => column);
  const hidden = [
    ...unused,
    "period_end",
    ...axes.map(({ column }) => column).filter((one) => !place.includes(one)),
  ];
  // Such as the distances of bands that were chosen by exposure.
  const isEmpty = (name: string) => results.columns[name]?.every((value) => value === null);
  const rest = columns
    .filter(
      ({ name, disclosure }) => !hidden.includes(name) && !(disclosure === "open" && isEmpty(name)),
    )
    .map(({ name }) => name);
  const first = [...place, ...counts, field.name, field.test, ...beside];
  const all = columnsOf(ofField ? [results, ofField] : [results], [...first, ...rest]);
  return names ? all.toSpliced(1, 0, { key: "name", title: "Name", values: names }) : all;
}
