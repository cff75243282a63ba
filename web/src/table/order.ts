import type { Cell } from "../results/tables";
import { isBlank, isNumeric, type Column } from "./column";

export interface Sort {
  key: string;
  descending: boolean;
}

/** Text in this form sorts by `<` as people expect: "Ward 9" before "ward 10", "É" with "e". */
const sortable = (text: string) =>
  text
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/\d+/g, (number) => number.padStart(16, "0"));

const ranked = new WeakMap<ArrayLike<Cell>, Float64Array>();

/** A number for each row that sorts as its value does, or NaN for a blank. */
function ranks(column: Column): Float64Array {
  const { values } = column;
  let found = ranked.get(values);
  if (found) return found;
  if (isNumeric(column)) {
    found = Float64Array.from(values, (value) => (isBlank(value) ? NaN : Number(value)));
  } else {
    const keys = Array.from(values, (value) => (isBlank(value) ? "" : sortable(String(value))));
    const places = new Map<string, number>();
    [...new Set(keys)].sort().forEach((key, place) => places.set(key, key ? place : NaN));
    found = Float64Array.from(keys, (key) => places.get(key) as number);
  }
  ranked.set(values, found);
  return found;
}

/** All the rows in order. Blanks come last either way, and ties keep the table's own order. */
export function ordered(columns: readonly Column[], sort: Sort | null): Uint32Array {
  const rows = new Uint32Array(columns[0]?.values.length ?? 0).map((_, row) => row);
  const column = columns.find(({ key }) => key === sort?.key);
  if (!column) return rows;
  const sign = sort?.descending ? -1 : 1;
  const keys = ranks(column).map((rank) => (Number.isNaN(rank) ? Infinity : sign * rank));
  return rows.sort((a, b) => (keys[a] as number) - (keys[b] as number) || a - b);
}
