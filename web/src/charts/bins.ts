import { quantile, sortedFinite } from "./measure";

export interface Bin {
  from: number;
  to: number;
  /** Whether it also holds everything above `to`. */
  open: boolean;
  rows: number[];
}

/** The first of 1, 2 and 5 times a power of ten that is at least `least`. */
function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((times) => times * power >= least) ?? 10);
}

/** Bins of equal, round width. A value on an edge goes in the upper bin. */
export function binsOf(values: Float64Array): Bin[] {
  const sorted = sortedFinite(values);
  if (!sorted.length) return [];
  const [low, most, high] = [quantile(sorted, 0), quantile(sorted, 0.99), quantile(sorted, 1)];
  // A few huge values would otherwise squash the rest into one bar.
  const end = most > low && high - low > 2.5 * (most - low) ? most : high;
  const wanted = Math.min(Math.max(2 * Math.sqrt(sorted.length), 8), 60);
  const spread = end - low > 1e-9 * Math.abs(end) ? end - low : Math.abs(end) || 1;
  const step = Math.max(roundStep(spread / wanted), sorted.every(Number.isInteger) ? 1 : 0);
  // Without the nudge, 0.3 / 0.1 would fall just short of 3.
  const steps = (value: number) => Math.floor(value / step + 1e-9);
  const edge = (place: number) => Number(((steps(low) + place) * step).toPrecision(12));
  const count = steps(end) - steps(low) + 1 + Number(end < high);
  const bins = Array.from({ length: count }, (_, place): Bin => {
    const open = end < high && place === count - 1;
    return { from: edge(place), to: edge(place + 1), open, rows: [] };
  });
  values.forEach((value, row) => {
    bins[Math.min(steps(value) - steps(low), count - 1)]?.rows.push(row);
  });
  return bins;
}

/** Each bin cut at the map's breaks, so that a bar which spans one has both colours. */
export function slicesOf(bins: readonly Bin[], breaks: readonly number[]) {
  return bins.flatMap(({ from, to, rows }) => {
    const starts = [from, ...breaks.filter((cut) => cut > from && cut < to)];
    return starts.map((start, i) => {
      const end = starts[i + 1] ?? to;
      const ofClass = breaks.filter((cut) => cut <= (start + end) / 2).length;
      return { from: start, to: end, count: rows.length, ofClass };
    });
  });
}
