import { Map } from "lucide-react";
import { lazy } from "react";

import type { StudyView } from "./view";

export const diseaseMap: StudyView = {
  name: "disease_mapping",
  Icon: Map,
  row: "area",
  counts: ["observed", "expected"],
  drawnFrom: [],
  beside: ["observed", "expected"],
  unused: ["band_id"],
  note: ({ name }) =>
    name === "relative_risk"
      ? "Unsmoothed ratios: the most extreme are often in the areas with the fewest people."
      : "",
  chart: { title: "Ranked risks", Chart: lazy(() => import("../charts/RankedRisks")) },
  histogram: true,
  help: {
    models:
      "Of two models of the same data, the one with the lower DIC and WAIC is better. A small p for Moran's I says that neighbours are still alike after the model has been fitted. The higher a precision, the less risk varies.",
  },
};
