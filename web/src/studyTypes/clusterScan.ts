import { ScanSearch } from "lucide-react";
import { lazy } from "react";

import type { StudyView } from "./view";

export const clusterScan: StudyView = {
  name: "cluster_scan",
  Icon: ScanSearch,
  row: "circle",
  counts: ["observed", "expected"],
  drawnFrom: ["radius_km", "p_value"],
  beside: ["p_value", "relative_risk", "observed", "expected"],
  chart: { title: "Circles", Chart: lazy(() => import("../charts/Circles")) },
};
