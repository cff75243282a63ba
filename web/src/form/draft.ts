import type { Schemas } from "../api/client";
import { FIRST_TYPE } from "../studyTypes";
import { allOptions, optionOf, typeOf } from "../studyTypes/declared";
import { hasInteraction } from "./model";

export type Study = Schemas["Study"];
export type Investigation = Schemas["Investigation"];
export type Sizing = "adaptive" | "fixed" | "existing";

/**
 * A study as it is being written. It keeps what was set for the other types and ways of sizing,
 * so that trying one and going back loses nothing. `studyOf` leaves out what does not apply.
 */
export interface Draft extends Study {
  investigations: Investigation[];
  source: "dataset" | "files" | "satscan";
  sizing: Sizing;
  project: string | null;
  /** Upload ids by file name. */
  uploads: Record<string, string>;
  /** The steps that the user has been through. A blank in any other is not yet a fault. */
  seen: string[];
}

const EVERY_RECORD = "%";

export const BLANK: Draft = {
  name: "",
  type: FIRST_TYPE,
  investigations: [{ name: "", cases: "" }],
  filter: { adaptive: 22 },
  source: "dataset",
  sizing: "adaptive",
  project: null,
  uploads: {},
  seen: [],
};

/** Such a study has one investigation, or else a DMAP file. */
export const takesRecords = (study: Pick<Study, "type">) => !!typeOf(study)?.takes_records;

/** What is set for an option, whether or not this client was built knowing of it. */
export const valueOf = (study: Study, option: string): unknown => study[option as keyof Study];

export const readsFiles = (draft: Draft) => takesRecords(draft) && draft.source !== "dataset";

export const readsSatscan = (draft: Draft) =>
  draft.source === "satscan" && !!optionOf(draft, "scan");

/** Empty for every record. */
export const codesOf = ({ codes = [] }: Investigation) =>
  codes.length === 1 && codes[0] === EVERY_RECORD ? [] : codes;

export function draftOf(study: Study): Draft {
  const { filter, investigations } = study;
  const ofFiles = study.diseasepop || (takesRecords(study) && !study.geography);
  return {
    ...BLANK,
    ...study,
    investigations: investigations?.length ? investigations : BLANK.investigations,
    filter: filter ?? BLANK.filter,
    source: study.satscan?.length ? "satscan" : ofFiles ? "files" : "dataset",
    sizing: filter?.existing ? "existing" : filter?.fixed != null ? "fixed" : "adaptive",
  };
}

/** Each investigation's name. One that has none is called after its codes. */
export function namesOf(investigations: readonly Investigation[]): string[] {
  const taken = new Set(investigations.map(({ name }) => name.trim().toLowerCase()));
  return investigations.map((one) => {
    if (one.name.trim()) return one.name;
    const codes = codesOf(one).map((code) => code.replace(/^seer:\s*/i, ""));
    const stem = codes.slice(0, 3).join(" ") + (codes.length > 3 ? " and others" : "");
    let name = stem || "all records";
    for (let n = 2; taken.has(name.toLowerCase()); n++) name = `${stem || "all records"} ${n}`;
    taken.add(name.toLowerCase());
    return name;
  });
}

function filterOf({ filter, sizing }: Draft): Schemas["FilterOptions"] {
  return {
    ...filter,
    adaptive: sizing === "adaptive" ? filter?.adaptive : undefined,
    fixed: sizing === "fixed" ? filter?.fixed : undefined,
    existing: sizing === "existing" || undefined,
  };
}

/** What the draft says, as the API and `smallarea run` take it. */
export function studyOf(draft: Draft): Study {
  const { name, type } = draft;
  const names = namesOf(draft.investigations);
  const files = readsSatscan(draft) ? { satscan: draft.satscan } : { diseasepop: draft.diseasepop };
  const data = readsFiles(draft)
    ? files
    : {
        geography: draft.geography,
        dataset_version: draft.dataset_version,
        study_area: draft.study_area,
        comparison_area: draft.comparison_rates ? undefined : draft.comparison_area,
        comparison_rates: draft.comparison_rates,
        investigations: draft.investigations.map((one, i) => ({ ...one, name: names[i] ?? "" })),
      };
  const applying: Study = {
    ...draft,
    filter: filterOf(draft),
    scan: readsSatscan(draft) ? undefined : draft.scan,
    interaction: hasInteraction(draft) ? draft.interaction : undefined,
  };
  const options = allOptions()
    .filter((option) => !option.exclusive || optionOf(draft, option.name))
    .map((option) => [option.name, valueOf(applying, option.name)]);
  return {
    name,
    description: draft.description || undefined,
    type,
    ...data,
    ...Object.fromEntries(options),
  };
}

/** The text of a study file, without the keys that are null. */
export function fileText(draft: Draft): string {
  const said = (_key: string, value: unknown) => value ?? undefined;
  return `${JSON.stringify(studyOf(draft), said, 2)}\n`;
}
