import { allOptions } from "../studyTypes/declared";
import { readsFiles, type Draft } from "./draft";

export const STEPS = {
  details: "Details",
  "study-area": "Study area",
  "comparison-area": "Comparison area",
  investigations: "Investigations",
  methods: "Methods",
  review: "Review and run",
} as const;

export type Step = keyof typeof STEPS;
export type Path = readonly (string | number)[];

export const ALL_STEPS = Object.keys(STEPS) as Step[];

export const stepsOf = (draft: Draft): Step[] =>
  readsFiles(draft) ? ["details", "methods", "review"] : ALL_STEPS;

/** The step that holds a field. */
export function stepOf([key, , inner]: Path): Step {
  if (key === "study_area") return "study-area";
  if (key === "comparison_area" || key === "comparison_rates") return "comparison-area";
  if (key === "investigations") return inner === "cases" ? "details" : "investigations";
  return allOptions().some(({ name }) => name === key) ? "methods" : "details";
}

export function addressOf(path: Path): string {
  const step = stepOf(path);
  const number = step === "investigations" && typeof path[1] === "number" ? path[1] : 0;
  return `/new/${step}${number ? `?investigation=${number + 1}` : ""}`;
}

export const startsWith = (path: Path, start: Path) => start.every((key, i) => path[i] === key);

/** The state of the move to the first step after a reset, which leaves no step as seen. */
export const RESET = "reset";
