import type { Schemas } from "../api/client";
import type { Table } from "../results/tables";
import { formatValue } from "../table/results";

type Field = Schemas["MappedField"];

/** A field with its values by row. A blank is NaN. */
export interface Measure extends Field {
  values: Float64Array;
  lower?: Float64Array;
  upper?: Float64Array;
  /** The value that means "no different", where there is one. */
  neutral?: number;
}

export function numbers(table: Table, column: string): Float64Array {
  const [cells, values] = [table.columns[column] ?? [], new Float64Array(table.length)];
  for (let row = 0; row < values.length; row++) values[row] = Number(cells[row] ?? NaN);
  return values;
}

export function measureOf(field: Field, table: Table): Measure {
  const [lower, upper] = field.limits.map((column) => numbers(table, column));
  const neutral = /(risk|smr)$/i.test(field.name) ? 1 : undefined;
  return { ...field, values: numbers(table, field.name), lower, upper, neutral };
}

/** The mapped field if it has limits, or else the best estimate of risk that has. */
export function withLimits(fields: readonly Field[], mapped: string): Field | undefined {
  const named = [mapped, "smoothed_smr", "relative_risk"].flatMap(
    (name) => fields.find((field) => field.name === name) ?? [],
  );
  return named.find((field) => field.limits.length) ?? named[0];
}

/** "1.21 (95% limits 0.90 to 1.60)". */
export function estimate({ name, values, lower, upper }: Measure, row: number): string {
  const [value, from, to] = [values, lower, upper].map((of) => formatValue(name, of?.[row]));
  return from && to ? `${value} (95% limits ${from} to ${to})` : `${value}`;
}

/** "12 observed, 9.40 expected". */
export function counts({ columns }: Table, row: number): string {
  const observed = formatValue("observed", (columns.observed ?? columns.Num_obs)?.[row]);
  const expected = formatValue("expected", (columns.expected ?? columns.Num_exp)?.[row]);
  return `${observed} observed, ${expected} expected`;
}

/** The share of the way through numbers that are in order. */
export const quantile = (sorted: Float64Array, share: number) =>
  sorted[Math.round(share * (sorted.length - 1))] ?? NaN;

export const sortedFinite = (values: Float64Array) => values.filter(Number.isFinite).sort();
