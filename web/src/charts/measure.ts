import { printed } from "../results/format";
import type { Choices, Field, Study } from "../results/mapped";
import { isTrend } from "../results/periods";
import { printedCell, type Table } from "../results/tables";
import { viewOf } from "../studyTypes";

/** A field with its values by row. A blank is NaN. */
export interface Measure extends Field {
  values: Float64Array;
  lower?: Float64Array;
  upper?: Float64Array;
}

export function numbers(table: Table, column: string): Float64Array {
  const [cells, values] = [table.columns[column] ?? [], new Float64Array(table.length)];
  for (let row = 0; row < values.length; row++) values[row] = Number(cells[row] ?? NaN);
  return values;
}

export function measureOf(field: Field, table: Table): Measure {
  const [lower, upper] = field.limits.map((column) => numbers(table, column));
  return { ...field, values: numbers(table, field.name), lower, upper };
}

/** The mapped field if it has limits, or else the best estimate of its kind that has. */
export function withLimits({ fields, defaults }: Choices, mapped?: string): Field | undefined {
  const named = (name?: string) => fields.filter((field) => field.name === name);
  const ratios = fields.filter(({ measure }) => measure === "ratio");
  const trends = named(mapped).some(isTrend) ? fields.filter(isTrend) : [];
  const best = [...named(mapped), ...trends, ...named(defaults.field), ...ratios];
  return best.find((field) => field.limits.length) ?? best[0];
}

/** "1.21 (95% limits 0.90 to 1.60)". */
export function estimate(measure: Measure, row: number): string {
  const { values, lower, upper } = measure;
  const [value, from, to] = [values, lower, upper].map((of) => printed(measure, of?.[row]));
  return from && to ? `${value} (95% limits ${from} to ${to})` : `${value}`;
}

/** "12 observed, 9.4 expected". */
export function counts(study: Study, results: Table, row: number): string {
  const [observed, expected] = viewOf(study).counts.map(
    (name) => printedCell(results, name, row) || (study.masked ? "masked" : "none"),
  );
  return `${observed} observed, ${expected} expected`;
}

/** The share of the way through numbers that are in order. */
export const quantile = (sorted: Float64Array, share: number) =>
  sorted[Math.round(share * (sorted.length - 1))] ?? NaN;

export const sortedFinite = (values: Float64Array) => values.filter(Number.isFinite).sort();
