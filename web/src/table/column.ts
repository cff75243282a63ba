import type { Cell } from "../results/tables";
import { formatValue } from "./results";

export interface Column {
  /** Its name in CSV files. */
  key: string;
  title: string;
  /** Sorting and filtering remember their work by this array, so never change it in place. */
  values: ArrayLike<Cell>;
  /** Never called for a blank. Default: `formatValue` for this key. */
  format?: (value: string | number | boolean) => string;
}

export const isBlank = (value: Cell | undefined): value is null | undefined =>
  value == null || (typeof value === "number" && !Number.isFinite(value));

export function isNumeric({ values }: Column): boolean {
  for (let row = 0; row < values.length; row++) {
    if (values[row] != null) return typeof values[row] === "number";
  }
  return true;
}

/** A cell as the reader sees it. */
export function shown(column: Column, row: number, masked?: ArrayLike<boolean>): string {
  const value = column.values[row];
  if (isBlank(value)) return masked?.[row] ? "masked" : "";
  return column.format ? column.format(value) : formatValue(column.key, value);
}

const SAMPLED = 60;

/** Pixels enough for its heading, on two lines, and for a sample of its cells. */
export function widthOf(column: Column): number {
  const { title, values } = column;
  let letters = Math.max(title.length / 2 + 3, ...title.split(" ").map((word) => word.length + 2));
  const step = Math.ceil(values.length / SAMPLED);
  for (let row = values.length - 1; row >= 0; row -= step) {
    letters = Math.max(letters, shown(column, row).length);
  }
  return Math.round(Math.min(Math.max(letters * 7.6 + 22, 80), 280));
}
