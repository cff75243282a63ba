import { Grid3x3 } from "lucide-react";
import { lazy } from "react";

import type { StudyView } from "./view";

export const spatialFilter: StudyView = {
  name: "spatial_filter",
  Icon: Grid3x3,
  row: "grid point",
  counts: ["Num_obs", "Num_exp"],
  drawnFrom: ["Longitude", "Latitude", "Filter_miles"],
  beside: ["Num_obs", "Num_exp", "Filter_miles"],
  chart: { title: "Ranked filters", Chart: lazy(() => import("../charts/RankedRisks")) },
  histogram: true,
};
