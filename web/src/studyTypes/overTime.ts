// What the types of study that can have periods share.
import { lazy } from "react";

import type { ReportPage } from "./view";

export const TIME_PAGE: ReportPage = {
  name: "time",
  title: "Change over time",
  tables: ["annual_change", "overall", "curve"],
  Above: lazy(() => import("../charts/report/TimeGraph")),
};

export const TIME_HELP = {
  annual_change:
    "The steady yearly change in relative risk that best fits the periods. A dispersion above 1 says that the change was not steady, and has widened the limits.",
  overall: "The counts of each period, with all the areas together.",
  totals: "The counts of each place, with all the periods together.",
};
