import { quantile, sortedFinite, type Measure } from "./measure";

/** A run of ranks, from 0, that leaves out `to`. */
export type Zoom = readonly [from: number, to: number];

/** The rows that have a value, from the lowest to the highest. */
export function ranked(values: Float64Array): Uint32Array {
  return new Uint32Array(values.length)
    .map((_, row) => row)
    .filter((row) => Number.isFinite(values[row]))
    .sort((a, b) => (values[a] as number) - (values[b] as number) || a - b);
}

/** At most `most` whole numbers, evenly spread over the zoom, with both its ends. */
export function spread([from, to]: Zoom, most: number): number[] {
  const count = Math.min(to - from, most);
  const step = (to - from - 1) / (count - 1 || 1);
  return Array.from({ length: count }, (_, i) => from + Math.round(i * step));
}

/** Room for these rows' values and most limits: those of the smallest areas would squash the rest. */
export function extentOf(measure: Measure, rows: readonly number[]): [number, number] {
  const { values, lower = values, upper = values, neutral } = measure;
  const [lows, middles, highs] = [lower, values, upper].map((of) =>
    sortedFinite(Float64Array.from(rows, (row) => of[row] ?? NaN)),
  ) as [Float64Array, Float64Array, Float64Array];
  const usual = Math.min(quantile(highs, 1), 1.5 * quantile(highs, 0.9));
  const seen = [
    quantile(lows, 0),
    quantile(middles, 0),
    quantile(middles, 1),
    usual,
    neutral ?? NaN,
  ];
  const [low, high] = [Math.min, Math.max].map((pick) => pick(...seen.filter(Number.isFinite)));
  const spare = ((high as number) - (low as number)) / 25 || 0.5;
  return [(low as number) - spare, (high as number) + spare];
}
