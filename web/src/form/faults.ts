import type { Schemas } from "../api/client";
import { isEmptyChoice, uploadsFor } from "../areas";
import { typeOf } from "../studyTypes/declared";
import { loadsOf, named, seesSmallCounts, type Dataset } from "./datasets";
import { readsFiles, readsSatscan, takesRecords, type Draft, type Study } from "./draft";
import { FILE_FIELDS, filesOf, isParameterFile, type NamedFile } from "./files";
import { startsWith, type Path } from "./navigation";

interface Fault {
  path: Path;
  message: string;
  /** Something not yet filled in, as opposed to something wrong. */
  blank?: boolean;
}

export interface Setting {
  me: Schemas["User"];
  datasets: readonly Dataset[];
  dataset: Dataset | undefined;
}

/** Why this user may not run this type of study on the draft's table of cases, if they may not. */
export function typeBar(draft: Draft, { me, dataset }: Setting): string | undefined {
  const kind = typeOf(draft);
  const table = named(dataset?.cases, draft.investigations[0]?.cases);
  if (!kind?.unmaskable || !dataset || !table || seesSmallCounts(me, dataset, table.name))
    return undefined;
  return (
    `You cannot run a ${kind.title.toLowerCase()} on ${table.name}: its small counts are masked for you, and ` +
    "the results would give them away. Use another type of study, or DMAP files of your own."
  );
}

function* ofDataset(draft: Draft, study: Study, setting: Setting): Generator<Fault> {
  const { geography, dataset_version: version } = draft;
  if (!geography) {
    yield { path: ["geography"], message: "Choose a geography.", blank: true };
  } else if (!setting.dataset) {
    yield loadsOf(setting.datasets, geography).length
      ? { path: ["dataset_version"], message: `Version ${version} is not here. Choose another.` }
      : {
          path: ["geography"],
          message: `${geography} is not loaded here, or is not granted to you. Choose another.`,
        };
  }
  const bar = typeBar(draft, setting);
  if (bar) yield { path: ["type"], message: bar };
  for (const field of ["study_area", "comparison_area"] as const) {
    const area = study[field];
    if (area ? isEmptyChoice(area) : field === "study_area") {
      yield { path: [field], message: "Choose at least one area.", blank: true };
    }
  }
  if (takesRecords(draft) && draft.investigations.length > 1) {
    const message = "This type of study has one investigation. Remove the others.";
    yield { path: ["investigations"], message };
  }
}

/** What the form can tell without the server, and in its own words. */
export function* ownFaults(draft: Draft, study: Study, setting: Setting): Generator<Fault> {
  if (!draft.name.trim()) yield { path: ["name"], message: "Give the study a name.", blank: true };
  if (!readsFiles(draft)) yield* ofDataset(draft, study, setting);
  else if (readsSatscan(draft)) {
    const [first = "", ...data] = draft.satscan ?? [];
    if (!isParameterFile(first) || !data.length) {
      const message = "Choose a parameter file (.prm) and the files that it names.";
      yield { path: ["satscan"], message, blank: !first };
    }
  } else if (!draft.diseasepop) {
    yield { path: ["diseasepop"], message: "Choose a disease-population file.", blank: true };
  }
  if (study.filter && draft.sizing !== "existing" && study.filter[draft.sizing] == null) {
    yield { path: ["filter", draft.sizing], message: "Give the filters a size.", blank: true };
  }
  const share = study.scan?.max_share;
  if (share !== undefined && !(share > 0 && share <= 0.5)) {
    yield {
      path: ["scan", "max_share"],
      message: "The largest cluster should be above 0% and at most 50%.",
    };
  }
  if (study.rates && !study.rates.standard && !study.rates.weights?.some((one) => one.weight)) {
    yield { path: ["rates"], message: "Give the age groups their weights.", blank: true };
  }
}

/** The files that were never uploaded, and those whose uploads the server no longer has. */
export function missingFiles(study: Study, uploads: Draft["uploads"], served: readonly Fault[]) {
  const gone = served.filter(({ path }) => path[0] === "uploads").map(({ path }) => path[1]);
  return filesOf(study).filter(({ name }) => {
    const parts = Object.keys(uploadsFor({ file: name }, uploads));
    return !parts.includes(name) || parts.some((part) => gone.includes(part));
  });
}

/** The form's faults, and the server's about any other field. */
export function together(
  own: readonly Fault[],
  missing: readonly NamedFile[],
  served: readonly Fault[],
): Fault[] {
  const ofFiles = missing.map(({ field, name }) => ({
    path: FILE_FIELDS[field].path,
    message: `Supply ${name} again.`,
  }));
  const isNews = ({ path }: Fault) =>
    path[0] !== "uploads" &&
    !own.some((one) => startsWith(one.path, path) || startsWith(path, one.path));
  return [...own, ...ofFiles, ...served.filter(isNews)];
}
