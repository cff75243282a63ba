import { optionOf, typeTitle } from "../studyTypes/declared";
import { ageSpan, counted, listed, SEXES, span, whole } from "../ui/words";
import { bringsExpected, named, type Dataset } from "./datasets";
import { codesOf, valueOf, type Investigation, type Study } from "./draft";
import { deviationsOf, hasInteraction, periodsInWords, USUAL_INTERACTION } from "./model";
import { defaultOf, plainOptions } from "./options";
import { scanInWords } from "./scan";
import { whereInWords } from "./where";
import { DEVIATIONS, INTERACTIONS, percent, STANDARDS } from "./wording";

/** A term and what it is. One with nothing to say is left out. */
export type Facts = [term: string, value: string | false | null | undefined][];

export function detailFacts(study: Study, project: string | null, dataset?: Dataset): Facts {
  return [
    ["Name", study.name],
    ["Type", typeTitle(study.type)],
    ["Description", study.description],
    ["Project", project],
    [
      "Geography",
      dataset && !study.diseasepop && !study.satscan
        ? `${dataset.name}, version ${dataset.version}`
        : study.geography,
    ],
    ["Records", study.diseasepop],
    ["SaTScan's files", study.satscan?.join(", ")],
  ];
}

export function investigationFacts(one: Investigation, dataset?: Dataset): Facts {
  const table = named(dataset?.cases, one.cases);
  const among = bringsExpected(dataset, one.cases)
    ? "with its expected counts"
    : `among ${table?.population}`;
  const [first, last] = one.years ?? [table?.years[0], table?.years.at(-1)];
  return [
    ["Codes", listed(codesOf(one)) || "Every record"],
    ["Cases", table ? `${table.name}, ${among}` : one.cases],
    ["Years", first && last ? span(first, last) : undefined],
    ["Sex", SEXES[one.sex ?? "both"]],
    ["Ages", one.ages ? ageSpan(one.ages) : "All"],
    ["Only", whereInWords(one)],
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
  const usual = defaultOf(study, "priors")?.[effect];
  const { shape = usual?.shape, rate = usual?.rate } = study.priors?.[effect] ?? {};
  return `Gamma(${shape}, ${rate})`;
}

function priorsOfBym2(study: Study) {
  const usual = defaultOf(study, "priors");
  const tails = deviationsOf(study).map((name) => {
    const { above = usual?.[name]?.above, probability = usual?.[name]?.probability } =
      study.priors?.[name] ?? {};
    return `${DEVIATIONS[name]}: P(σ > ${above}) = ${probability}`;
  });
  const { a = usual?.spatial_share?.a, b = usual?.spatial_share?.b } =
    study.priors?.spatial_share ?? {};
  return [...tails, `Spatial share: Beta(${a}, ${b})`].join(". ");
}

function said(value: unknown): string {
  if (typeof value === "boolean") return value ? "Yes" : "No";
  return typeof value === "object" && value ? JSON.stringify(value) : String(value ?? "None");
}

export function methodFacts(study: Study): Facts {
  const { filter, rates, smoothing } = study;
  const { simulations = defaultOf(study, "simulations"), seed = defaultOf(study, "seed") } = study;
  const share = percent(study.scan?.max_share ?? defaultOf(study, "scan")?.max_share ?? NaN);
  /** Under the option's own title, if the type uses it. */
  const fact = (name: string, value: Facts[0][1]): Facts[0] => {
    const title = optionOf(study, name)?.title;
    return [title ?? name, title && value];
  };
  const own = `Your own weights, for ${counted(rates?.weights?.length ?? 0, "age group")}`;
  const standard = rates?.standard ? STANDARDS[rates.standard] : own;
  return [
    fact(
      "smoothing",
      smoothing ? `${smoothing.toUpperCase()}, and empirical Bayes` : "Empirical Bayes",
    ),
    ["Spatial prior", (smoothing === "car" || smoothing === "bym") && prior(study, "spatial")],
    [
      "Independent prior",
      (smoothing === "het" || smoothing === "bym") && prior(study, "independent"),
    ],
    fact("priors", smoothing === "bym2" && priorsOfBym2(study)),
    fact("periods", periodsInWords(study)),
    fact(
      "interaction",
      hasInteraction(study) && INTERACTIONS[study.interaction ?? USUAL_INTERACTION],
    ),
    fact("regression", study.regression?.join(", ")),
    fact("filter", filter && filterSize(filter) + (filter.selective ? ", selective" : "")),
    ["Grid", filter && (filter.grid ?? "Made to suit the records")],
    ["Cases simulated", filter && `As many as ${filter.external ? "expected" : "observed"}`],
    fact("scan", study.satscan ? "As in the parameter file" : scanInWords(study.scan, share)),
    fact("rates", rates ? standard : "None"),
    fact("simulations", `${whole(simulations ?? NaN)}, with seed ${seed}`),
    ...plainOptions(study, !!(study.diseasepop ?? study.satscan)).map((option) =>
      fact(option.name, said(valueOf(study, option.name) ?? option.default)),
    ),
  ];
}
