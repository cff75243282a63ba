import type * as Plot from "@observablehq/plot";

import { dateOf } from "../../results/scans";
import { across } from "../axes";
import type { Scan } from "./Found";

/** A day as the axis takes it, and that axis. */
export function timeOf({ settings }: Scan) {
  const generic = settings.unit === "generic";
  const at = (day: number) => (generic ? day : dateOf(day));
  const axis = (first: number, after: number, width: number): Plot.ScaleOptions => ({
    ...across(generic ? "Time" : null, width),
    type: generic ? "linear" : "utc",
    domain: [at(first), at(after)],
  });
  return { at, axis };
}
