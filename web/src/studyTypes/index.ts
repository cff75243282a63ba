import { clusterScan } from "./clusterScan";
import { diseaseMap } from "./diseaseMap";
import { riskAnalysis } from "./riskAnalysis";
import { spatialFilter } from "./spatialFilter";
import type { StudyView } from "./view";

const VIEWS = [diseaseMap, riskAnalysis, spatialFilter, clusterScan];

/** That of a new study. */
export const FIRST_TYPE = diseaseMap.name;

export function viewOf({ type }: { type: string }): StudyView {
  const view = VIEWS.find(({ name }) => name === type);
  if (!view) throw new Error(`This page cannot show a study of type ${type}. Reload it.`);
  return view;
}
