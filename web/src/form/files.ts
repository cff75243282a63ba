import { stemOf, uploadsFor } from "../areas";
import type { Draft, Study } from "./draft";

/** The places where a study can name a file. */
export const FILE_FIELDS = {
  diseasepop: { path: ["diseasepop"], what: "the disease-population file" },
  satscan: { path: ["satscan"], what: "SaTScan's analysis" },
  grid: { path: ["filter", "grid"], what: "the grid" },
  study_area: { path: ["study_area", "file"], what: "the study area" },
  comparison_area: { path: ["comparison_area", "file"], what: "the comparison area" },
} as const;

export type FileField = keyof typeof FILE_FIELDS;

export interface NamedFile {
  field: FileField;
  name: string;
}

export function fileIn(study: Study, field: FileField) {
  if (field === "diseasepop") return study.diseasepop;
  if (field === "satscan") return study.satscan?.[0];
  return field === "grid" ? study.filter?.grid : study[field]?.file;
}

export const filesOf = (study: Study): NamedFile[] =>
  (Object.keys(FILE_FIELDS) as FileField[]).flatMap((field) => {
    const names = field === "satscan" ? (study.satscan ?? []) : [fileIn(study, field)];
    return names.flatMap((name) => (name ? [{ field, name }] : []));
  });

/** The uploads of these files alone, since the server refuses any other that has expired. */
export const uploadsOf = (study: Study, uploads: Draft["uploads"]): Draft["uploads"] =>
  Object.assign({}, ...filesOf(study).map(({ name }) => uploadsFor({ file: name }, uploads)));

export const isParameterFile = (name: string) => /\.prm$/i.test(name);

/** SaTScan's files are several, so one is added to them, with the parameter file first. */
export function withFile(draft: Draft, field: FileField, name: string | null): Draft {
  if (field === "diseasepop") return { ...draft, diseasepop: name };
  if (field === "satscan") {
    const names = name ? [...new Set([...(draft.satscan ?? []), name])] : [];
    const rank = (one: string) => Number(!isParameterFile(one));
    return { ...draft, satscan: names.toSorted((one, other) => rank(one) - rank(other)) };
  }
  if (field === "grid") return { ...draft, filter: { ...draft.filter, grid: name } };
  const area = draft[field];
  return area ? { ...draft, [field]: { ...area, file: name } } : draft;
}

/**
 * Records an upload that is meant for `field`. Files from two folders may share a name, so any
 * other field that has a file of this name keeps its own under a new one.
 */
export function withUpload(draft: Draft, field: FileField, name: string, id: string): Draft {
  if (draft.uploads[name] === id) return draft;
  let next = draft;
  for (const other of filesOf(draft)) {
    const own = uploadsFor({ file: other.name }, draft.uploads);
    // A parameter file finds its data by name, so none of those can be renamed.
    if (other.field === field || other.field === "satscan" || !Object.hasOwn(own, name)) continue;
    const renamed = (one: string) =>
      `${stemOf(one)}-${other.field}${one.slice(stemOf(one).length)}`;
    const moved = Object.entries(own).map(([one, upload]) => [renamed(one), upload] as const);
    const uploads = { ...next.uploads, ...Object.fromEntries(moved) };
    next = withFile({ ...next, uploads }, other.field, renamed(other.name));
  }
  return { ...next, uploads: { ...next.uploads, [name]: id } };
}
