// The choices of a scan that the form offers, kept such that they fit together.
import type { Schemas } from "../api/client";

export type ScanOptions = Schemas["ScanOptions"];

export const MODELS = {
  poisson: ["Poisson", "Cases against the expected counts.", "the expected cases"],
  bernoulli: ["Bernoulli", "Cases against controls.", "the cases and controls"],
  permutation: [
    "Space-time permutation",
    "Cases alone: finds a place whose share of them has changed. It suits outbreaks.",
    "the cases",
  ],
} as const;
export const ANALYSES = { spatial: "Space", space_time: "Space and time", temporal: "Time" };
export const DIRECTIONS = { high: "High rates", low: "Low rates", both: "High or low rates" };

type Keys = (keyof ScanOptions)[];
const OF_PROSPECTIVE: Keys = ["recurrence_from", "scan_every_days"];
const OF_TREND: Keys = ["trend", "trend_percent"];
const OF_BOTH: Keys = ["include_spatial", "include_temporal"];
const OF_TIME: Keys = [
  ...(["unit", "interval", "min_duration", "max_duration", "max_duration_share"] as const),
  ...(["prospective", "weekday"] as const),
  ...OF_TREND,
  ...OF_PROSPECTIVE,
];
const OF_CIRCLES: Keys = ["max_share", "max_radius", "secondary", "report_share", "report_radius"];

/** A change, without the keys that it leaves with nothing to do. */
export function changedScan(old: ScanOptions | null | undefined, change: ScanOptions): ScanOptions {
  const scan = { ...old, ...change };
  if (change.model === "permutation") scan.analysis = "space_time";
  const { analysis = "spatial", direction = "high", unit, interval = 1 } = scan;
  const idle: [unknown, Keys][] = [
    [analysis === "spatial", OF_TIME],
    [analysis !== "spatial", ["gini_shares", "gini_p"]],
    [analysis === "temporal", OF_CIRCLES],
    [analysis !== "space_time" || scan.model === "permutation", OF_BOTH],
    [analysis !== "space_time" && scan.model === "permutation", ["model"]],
    [scan.model === "permutation", OF_TREND],
    [scan.trend, ["trend_percent"]],
    [!scan.prospective, OF_PROSPECTIVE],
    [scan.max_duration, ["max_duration_share"]],
    [unit !== "day" || interval !== 1, ["weekday"]],
    [direction === "high", ["min_cases_low", "max_relative_risk"]],
    [direction === "low", ["min_cases", "min_relative_risk"]],
  ];
  const dropped: string[] = idle.flatMap(([applies, keys]) => (applies ? keys : []));
  return Object.fromEntries(Object.entries(scan).filter(([key]) => !dropped.includes(key)));
}

/** For the review. `share` is in percent. */
export function scanInWords(scan: ScanOptions | null | undefined, share: number): string {
  const { analysis = "spatial", direction = "high", unit = "year", interval = 1 } = scan ?? {};
  const model = scan?.model ?? "poisson";
  const inTime = analysis !== "spatial";
  const parts = [
    analysis !== "temporal" && `Clusters of up to ${share}% of ${MODELS[model][2]}`,
    model !== "poisson" && MODELS[model][0],
    direction !== "high" && DIRECTIONS[direction],
    inTime && `${ANALYSES[analysis]}, by ${interval > 1 ? `${interval} ${unit}s` : unit}`,
    scan?.max_duration && `Lasting up to ${scan.max_duration} ${unit}s`,
    scan?.prospective && "Current clusters only",
    scan?.trend && "Adjusted for a trend",
    scan?.weekday && "Adjusted for the weekday",
  ];
  return parts.filter(Boolean).join(". ");
}
