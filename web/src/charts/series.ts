// Risk from period to period, as points to draw.
import { withRange } from "../results/format";
import { labelOf, middleOf, type Period } from "../results/periods";
import { described } from "../results/schema";
import type { Table } from "../results/tables";

/** A blank is NaN, which breaks a line. */
export interface Point {
  x: number;
  y: number;
  lower: number;
  upper: number;
  text: string;
}

/** A point for each period, of a table that has at most one row for each. */
export function seriesOf(table: Table, name: string, periods: readonly Period[]): Point[] {
  const column = described(table.schema, name);
  return periods.map((period) => {
    const row = table.columns.period?.indexOf(period.first_year) ?? -1;
    const cell = (of = "") => table.columns[of]?.[row];
    const [y, lower, upper] = [name, ...(column?.limits ?? [])].map((of) =>
      Number(cell(of) ?? NaN),
    );
    const text = column ? withRange(column, cell) : "";
    return { x: middleOf(period), y: y ?? NaN, lower: lower ?? NaN, upper: upper ?? NaN, text };
  });
}

export const hasValues = (points: readonly Point[]) => points.some(({ y }) => Number.isFinite(y));

/** Round years, or every few periods, so that there are at most `most`. */
export function ticksOf(periods: readonly Period[], most: number): Map<number, string> {
  const step = [1, 2, 5, 10, 20].find((one) => periods.length / one <= most) ?? 50;
  const areYears = periods.every(({ first_year, last_year }) => first_year === last_year);
  const marked = periods.filter(({ first_year }, at) => (areYears ? first_year : at) % step === 0);
  return new Map(marked.map((period) => [middleOf(period), labelOf(period)]));
}
