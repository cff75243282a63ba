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
  more: [
    {
      title: "Cases over time",
      table: "timeline",
      Chart: lazy(() => import("../charts/clusters/Curve")),
      leads: true,
    },
    {
      title: "Timeline",
      table: "timeline",
      Chart: lazy(() => import("../charts/clusters/Spans")),
      leads: true,
    },
    { title: "Places", table: "members", Chart: lazy(() => import("../charts/clusters/Members")) },
  ],
};
