import { ageSpan, counted, listed, SEXES, span, studyType, whole } from "../ui/words";
import { named, type Dataset } from "./datasets";
import { codesOf, seeksClusters, type Investigation, type Study } from "./draft";
import { DEFAULTS, percent, SMOOTHINGS, STANDARDS } from "./wording";

/** A term and what it is. One with nothing to say is left out. */
export type Facts = [term: string, value: string | false | null | undefined][];

export function detailFacts(study: Study, project: string | null, dataset?: Dataset): Facts {
  return [
    ["Name", study.name],
    ["Type", studyType(study.type)],
    ["Description", study.description],
    ["Project", project],
    [
      "Geography",
      dataset && !study.diseasepop
        ? `${dataset.name}, version ${dataset.version}`
        : study.geography,
    ],
    ["Records", study.diseasepop],
  ];
}

export function investigationFacts(one: Investigation, dataset?: Dataset): Facts {
  const table = named(dataset?.cases, one.cases);
  const [first, last] = one.years ?? [table?.years[0], table?.years.at(-1)];
  return [
    ["Codes", listed(codesOf(one)) || "Every record"],
    ["Cases", table ? `${table.name}, among ${table.population}` : one.cases],
    ["Years", first && last ? span(first, last) : undefined],
    ["Sex", SEXES[one.sex ?? "both"]],
    ["Ages", one.ages ? ageSpan(one.ages) : "All"],
    ["Covariates", one.covariates?.join(", ") || "None"],
    ["Extract only", one.additionals?.join(", ")],
  ];
}

function filterSize({ adaptive, fixed, existing }: NonNullable<Study["filter"]>) {
  if (existing) return "As in the grid file";
  if (adaptive) return `Adaptive, ${adaptive} expected cases`;
  return fixed ? `Fixed, a radius of ${fixed} ${fixed === 1 ? "mile" : "miles"}` : "No size";
}

function prior(study: Study, effect: "spatial" | "independent") {
  const { shape = DEFAULTS.shape, rate = DEFAULTS.rate } = study.priors?.[effect] ?? {};
  return `Gamma(${shape}, ${rate})`;
}

export function methodFacts(study: Study): Facts {
  const { type, filter, rates, simulations = DEFAULTS.simulations, seed = DEFAULTS.seed } = study;
  const mapping = type === "disease_mapping";
  const smoothing = mapping && study.smoothing;
  const share = percent(study.scan?.max_share ?? DEFAULTS.max_share);
  const own = `Your own weights, for ${counted(rates?.weights?.length ?? 0, "age group")}`;
  const standard = rates?.standard ? STANDARDS[rates.standard] : own;
  return [
    [
      "Smoothing",
      mapping &&
        (smoothing ? `${SMOOTHINGS[smoothing][0]}, and empirical Bayes` : "Empirical Bayes"),
    ],
    ["Spatial prior", smoothing && smoothing !== "het" && prior(study, "spatial")],
    ["Independent prior", smoothing && smoothing !== "car" && prior(study, "independent")],
    ["Filters", filter && filterSize(filter) + (filter.selective ? ", selective" : "")],
    ["Grid", filter && (filter.grid ?? "Made to suit the records")],
    ["Cases simulated", filter && `As many as ${filter.external ? "expected" : "observed"}`],
    ["Largest cluster", type === "cluster_scan" && `${share}% of the expected cases`],
    ["Sexes", !study.diseasepop && (study.pool_sexes ? "Pooled" : "Standardised apart")],
    ["Direct rates", !seeksClusters(study) && (rates ? standard : "None")],
    ["Simulations", !mapping && `${whole(simulations)}, with seed ${seed}`],
  ];
}
