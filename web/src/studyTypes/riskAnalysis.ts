import { CircleDotDashed } from "lucide-react";
import { lazy } from "react";

import { TIME_HELP, TIME_PAGE } from "./overTime";
import type { StudyView } from "./view";

export const riskAnalysis: StudyView = {
  name: "risk_analysis",
  Icon: CircleDotDashed,
  banded: true,
  testing: {
    title: "Tests across the bands",
    help: "The bands are always tested for homogeneity and for trend. Stone's test, for a risk that falls from band 1 outwards, is by simulation.",
  },
  row: "band",
  counts: ["observed", "expected"],
  drawnFrom: [],
  beside: ["relative_risk", "observed", "expected"],
  unused: ["area_id", "smoothed_relative_risk"],
  note: ({ measure }) =>
    measure === "band"
      ? "Colours show the bands, not the level of risk. Brackets hold 95% limits."
      : "Each area takes the value of its whole band.",
  chart: { title: "Risk graph", Chart: lazy(() => import("../charts/RiskGraph")), allSexes: true },
  reports: [
    {
      name: "homogeneity",
      title: "Tests of the bands",
      tables: ["homogeneity", "stone"],
      Below: lazy(() => import("../charts/report/BandGraph")),
    },
    {
      name: "sites",
      title: "Sites and meta-analysis",
      tables: ["meta_analysis", "sites"],
      Above: lazy(() => import("../charts/report/Forests")),
    },
    TIME_PAGE,
  ],
  help: {
    ...TIME_HELP,
    homogeneity:
      "Whether risk differs between the bands, and whether it rises or falls with exposure. Go by the cautious p-values. The plain ones assume that all areas of a band have the same risk, and are too small where they do not, which a dispersion above 1 shows. None is corrected for making several tests, and all are rough where a band expects fewer than 5 cases.",
    stone:
      "Whether risk falls away from the source. The statistic is the highest risk of the first bands together, relative to all bands. Its p-value is simulated, so it holds with few cases. The cautious p-value allows for areas that differ.",
    meta_analysis:
      "The pooled risk is that of a typical site, allowing for sites to differ. Its limits are wide when there are few sites. I² is the share of the variation between sites that is beyond chance.",
    sites: "All bands count together, and each area counts for its nearest site.",
  },
};
