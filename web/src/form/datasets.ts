import type { Schemas } from "../api/client";
import { isEmptyChoice, kindOf, sameName, usableLevels } from "../areas";
import { viewOf } from "../studyTypes";
import type { Draft, Study } from "./draft";

export type Dataset = Schemas["Dataset"];
export type Table = Schemas["TableSummary"];

/** Names match whatever their case. */
export const named = <T extends { name: string }>(
  all: readonly T[] | undefined,
  name: string | null | undefined,
) => all?.find((one) => sameName(one.name, name ?? ""));

/** The loads that can be studied, newest first. */
export const studiable = (all: readonly Dataset[]) =>
  all
    .filter(({ state, cases }) => state === "ready" && cases.length)
    .sort((one, other) => (other.finished_at ?? "").localeCompare(one.finished_at ?? ""));

export const loadsOf = (datasets: readonly Dataset[], geography: string | null | undefined) =>
  datasets
    .filter(({ name }) => sameName(name, geography ?? ""))
    .sort((one, other) => (other.version ?? 0) - (one.version ?? 0));

export const datasetOf = (datasets: readonly Dataset[], { geography, dataset_version }: Study) =>
  loadsOf(datasets, geography).find(({ version }) => (dataset_version ?? version) === version);

/** Whether a table of cases brings its own expected counts, and so has no population. */
export const bringsExpected = (dataset: Dataset | undefined, cases: string | undefined) =>
  !!named(dataset?.population, named(dataset?.cases, cases)?.population)?.holds_expected;

export const covariatesOf = (dataset: Dataset, table: Table) => [
  ...new Set([...table.strata, ...dataset.covariates.map(({ name }) => name)]),
];

/** The finest level at which both the cases and their population are known. */
const finestLevel = (dataset: Dataset, table: Table) =>
  usableLevels(dataset, table.name).at(-1)?.name ?? table.level;

export function seesSmallCounts(me: Schemas["User"], dataset: Dataset, cases: string): boolean {
  const granted = (grant: Schemas["Grant"]) =>
    grant.small_counts && sameName(grant.geography, dataset.name) && sameName(grant.cases, cases);
  return me.role === "owner" || !!dataset.loaded_by_you || me.grants.some(granted);
}

/** A study of bands starts from no area, and every other type from all of them. */
const firstArea = (type: Study["type"], level: string) =>
  viewOf({ type }).banded ? { level, ids: [] } : { level };

const untouched = (area: Study["study_area"]) =>
  !area || isEmptyChoice(area) || kindOf(area) === "all";

/** Whether the user has chosen areas that another geography would not have. */
export const hasOwnAreas = (draft: Draft) =>
  !untouched(draft.study_area) || !untouched(draft.comparison_area);

export function withType(draft: Draft, type: Study["type"]): Draft {
  const area = draft.study_area;
  return {
    ...draft,
    type,
    study_area: area && untouched(area) ? firstArea(type, area.level) : area,
  };
}

export function withTable(draft: Draft, dataset: Dataset, table: Table): Draft {
  const position = (level?: string) =>
    dataset.levels.findIndex((l) => sameName(l.name, level ?? ""));
  const finest = finestLevel(dataset, table);
  const at = position(draft.study_area?.level);
  const unfit = at < 0 || (at > position(finest) && untouched(draft.study_area));
  const isCompared = !bringsExpected(dataset, table.name);
  const keepsArea = isCompared && position(draft.comparison_area?.level) >= 0;
  const keepsRates = isCompared && named(dataset.rates, draft.comparison_rates);
  return {
    ...draft,
    investigations: draft.investigations.map((one) => ({ ...one, cases: table.name })),
    study_area: unfit ? firstArea(draft.type, finest) : draft.study_area,
    comparison_area: keepsArea ? draft.comparison_area : null,
    comparison_rates: keepsRates ? draft.comparison_rates : undefined,
  };
}

/** Areas stay if the new geography has their level. Years, ages and codes stay, to be checked. */
export function withDataset(draft: Draft, dataset: Dataset): Draft {
  const table = named(dataset.cases, draft.investigations[0]?.cases) ?? dataset.cases[0];
  const moved = { ...draft, geography: dataset.name, dataset_version: null };
  return table ? withTable(moved, dataset, table) : moved;
}

/** Gives a draft that names no geography, table or study area the likeliest ones. */
export function withDefaults(draft: Draft, datasets: readonly Dataset[]): Draft {
  if (!draft.geography) return datasets[0] ? withDataset(draft, datasets[0]) : draft;
  const dataset = datasetOf(datasets, draft);
  const cases = draft.investigations[0]?.cases;
  const table = cases ? named(dataset?.cases, cases) : dataset?.cases[0];
  if (!dataset || !table) return draft;
  return {
    ...draft,
    investigations: draft.investigations.map((one) => ({ ...one, cases: one.cases || table.name })),
    study_area: draft.study_area ?? firstArea(draft.type, finestLevel(dataset, table)),
  };
}
