// Which parts of a model of space and time apply to a study, and how they are told.
import { span } from "../ui/words";
import type { Study } from "./draft";
import type { DEVIATIONS } from "./wording";

export const USUAL_INTERACTION = 4;

export const hasInteraction = ({ smoothing, periods }: Study) => smoothing === "bym2" && !!periods;

/** Those that the model has, and whose priors therefore matter. */
export function deviationsOf(study: Study): (keyof typeof DEVIATIONS)[] {
  if (study.smoothing !== "bym2") return [];
  if (!study.periods) return ["spatial_sd"];
  const main = ["spatial_sd", "temporal_sd"] as const;
  return study.interaction === "none" ? [...main] : [...main, "interaction_sd"];
}

export type PeriodRates = "pooled" | "reference" | "each";

export function periodRates(periods: Study["periods"]): PeriodRates {
  return periods?.standardise_each ? "each" : periods?.reference_years ? "reference" : "pooled";
}

/** `years` are those of the data, of which the first serves as a reference until it is changed. */
export function withPeriodRates(
  periods: Study["periods"],
  rates: PeriodRates,
  years: readonly number[],
) {
  const first = years[0] ?? new Date().getFullYear();
  const reference_years: [number, number] | undefined =
    rates === "reference" ? [first, first] : undefined;
  return {
    years: periods?.years,
    reference_years,
    standardise_each: rates === "each" || undefined,
  };
}

export function periodsInWords({ periods }: Study): string {
  if (!periods) return "None: the years are pooled";
  const { years = 1, reference_years: reference, standardise_each } = periods;
  const length = years === 1 ? "Single years" : `Of ${years} years`;
  if (standardise_each) return `${length}, each standardised to itself`;
  return reference ? `${length}, against the rates of ${span(...reference)}` : length;
}
