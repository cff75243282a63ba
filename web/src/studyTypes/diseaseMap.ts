import { Map } from "lucide-react";
import { lazy } from "react";

import { TIME_HELP, TIME_PAGE } from "./overTime";
import type { StudyView } from "./view";

const NOTES: Record<string, string> = {
  relative_risk:
    "Unsmoothed ratios: the most extreme are often in the areas with the fewest people.",
  residual_relative_risk:
    "The risk that is left after the study area's own level, and any covariates and overall trend in the model.",
  percent_change:
    "Some area must come first. A trend is clearly above the rest only where that has a probability of 95% or more.",
  faster_probability:
    "Where risk is falling overall, a high value means that it is falling more slowly, or rising.",
};

export const diseaseMap: StudyView = {
  name: "disease_mapping",
  Icon: Map,
  row: "area",
  counts: ["observed", "expected"],
  drawnFrom: [],
  beside: ["faster_probability", "observed", "expected"],
  unused: ["band_id"],
  note: ({ name }) => NOTES[name] ?? "",
  chart: { title: "Ranked risks", Chart: lazy(() => import("../charts/RankedRisks")) },
  histogram: true,
  reports: [
    TIME_PAGE,
    {
      name: "terms",
      title: "Model terms",
      tables: ["terms"],
      Above: lazy(() => import("../charts/report/EffectsGraph")),
    },
  ],
  wide: ["terms"],
  help: {
    ...TIME_HELP,
    curve: "From the model: the risk of an area with average covariates and no effect of its own.",
    trends: "Each area's smoothed change in risk, and how sure the model is of its direction.",
    terms:
      "How much log risk varies over space and time, and the effect of any covariate, for one unit more and for one interquartile range more.",
    models:
      "Of two models of the same data, the one with the lower DIC and WAIC is better. A small p for Moran's I says that neighbours are still alike after the model has been fitted. The higher a precision, the less risk varies.",
  },
};
