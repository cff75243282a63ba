import * as Plot from "@observablehq/plot";

import { INK } from "./colours";

export const MARGINS = { marginTop: 22, marginRight: 14, marginBottom: 36, marginLeft: 52 };

const PLAIN_NUMBER = new Intl.NumberFormat("en-GB", { maximumSignificantDigits: 8 });
export const plain = (value: number) => PLAIN_NUMBER.format(value).replace("-", "−");
export const wholeOnly = (value: number) => (Number.isInteger(value) ? plain(value) : "");

export const across = (label: string | null, width: number): Plot.ScaleOptions => ({
  label,
  labelAnchor: "center",
  labelArrow: "none",
  labelOffset: 33,
  line: true,
  tickSize: 4,
  ticks: Math.max(2, width / 90),
});

export const up = (label: string, height: number): Plot.ScaleOptions => ({
  label,
  labelArrow: "none",
  grid: true,
  tickSize: 0,
  ticks: Math.max(3, height / 50),
});

export const noDifference = (at: number | null) =>
  at === null ? null : Plot.ruleY([at], { stroke: INK, strokeWidth: 0.8 });

/** The closest round ratios that have room on a logarithmic axis. */
export function ratioTicks(low: number, high: number, most: number): number[] {
  const times = (steps: number[]) =>
    [0.01, 0.1, 1, 10, 100].flatMap((ten) => steps.map((step) => ten * step));
  const even = (step: number) => Array.from({ length: 60 }, (_, i) => i * step);
  const choices = [
    even(0.05),
    even(0.1),
    times([1, 1.5, 2, 3, 5, 7]),
    times([1, 2, 5]),
    times([1]),
  ];
  const seen = choices.map((ticks) => ticks.filter((tick) => tick >= low && tick <= high));
  return seen.find((ticks, i) => ticks.length <= most && (i > 1 || high < 3)) ?? [1];
}
