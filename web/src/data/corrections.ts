import type { Schemas } from "../api/client";
import { counted } from "../ui/words";

export type DraftedFile = Schemas["DraftedFile"];
export type Holds = DraftedFile["holds"];
export type Role = NonNullable<DraftedFile["roles"]>[number];
export type Corrections = Required<Schemas["Corrections"]>;

export const HOLDS: Record<Holds, string> = {
  boundaries: "Boundaries",
  population: "Population",
  cases: "Cases",
  "cases and population": "Cases and population",
  covariates: "Covariates",
  rates: "Rates to compare with",
  crosswalk: "Old and new areas",
  postcodes: "Postcode directory",
  unused: "Not used",
};

export const ROLES: Record<Role, string> = {
  unused: "Not used",
  area: "Area's id",
  label: "Area's name",
  year: "Year or date",
  sex: "Sex",
  age: "Age",
  age_sex_group: "Age and sex code",
  code: "Diagnosis",
  morphology: "Morphology",
  behaviour: "Behaviour",
  cases: "Cases",
  population: "People",
  expected: "Expected cases",
  rate: "Rate",
  stratum: "Stratum",
  categorical: "Covariate: classes",
  continuous: "Covariate: number",
  postcode: "Postcode",
  latitude: "Latitude",
  longitude: "Longitude",
  x: "Easting (x)",
  y: "Northing (y)",
  from: "Old area",
  to: "New area",
  weight: "Share",
};

const CELLS: Role[] = ["area", "year", "sex", "age", "age_sex_group"];
const COVARIATES: Role[] = ["categorical", "continuous"];
const PLACES: Role[] = ["postcode", "latitude", "longitude", "x", "y"];
const DIAGNOSES: Role[] = ["code", "morphology", "behaviour"];
const COUNTS: Role[] = ["cases", "population", "expected"];
const OFFERED: Record<Holds, Role[]> = {
  boundaries: ["area", "label", ...COUNTS, ...COVARIATES],
  population: [...CELLS, "population", "stratum"],
  cases: [...CELLS, "cases", "expected", ...DIAGNOSES, ...PLACES, ...COVARIATES],
  "cases and population": [...CELLS, "cases", "population", "code", "stratum", ...COVARIATES],
  covariates: ["area", "year", ...COVARIATES],
  rates: ["year", "sex", "age", "code", "rate", "cases", "population", "stratum"],
  crosswalk: ["from", "to", "weight"],
  postcodes: [...PLACES, "area"],
  unused: [...CELLS, ...COUNTS, "code", ...COVARIATES],
};
/** Those that several columns of a file may have. */
const SHARED: Role[] = ["unused", "code", "stratum", ...COVARIATES];

export const rolesFor = (holds: Holds, now: Role): Role[] => [
  ...new Set<Role>(["unused", ...OFFERED[holds], now]),
];

/** Shapes cannot be read as a table, nor a table as shapes. */
export const holdsFor = (file: DraftedFile): Holds[] =>
  file.has_shapes
    ? ["boundaries", "unused"]
    : (Object.keys(HOLDS) as Holds[]).filter((holds) => holds !== "boundaries");

const saidOf = (corrections: Corrections, file: string) =>
  corrections.files.find((one) => one.file === file) ?? { file };

const withFile = (corrections: Corrections, said: Schemas["FileCorrection"]): Corrections => ({
  ...corrections,
  files: [...corrections.files.filter((one) => one.file !== said.file), said],
});

/** Roles that a file of the new kind cannot have are forgotten. */
export function withHolds(corrections: Corrections, file: string, holds: Holds): Corrections {
  const kept = Object.entries(saidOf(corrections, file).roles ?? {}).filter(
    ([, role]) => holds === "unused" || rolesFor(holds, "unused").includes(role),
  );
  return withFile(corrections, { file, holds, roles: Object.fromEntries(kept) });
}

/** A role that only one column can have moves from the column that had it. */
export function withRole(
  corrections: Corrections,
  file: string,
  column: string,
  role: Role,
): Corrections {
  const said = saidOf(corrections, file);
  const kept = Object.entries(said.roles ?? {}).filter(
    ([, other]) => other !== role || SHARED.includes(role),
  );
  const roles = Object.fromEntries([...kept, [column, role] as const]);
  return withFile(corrections, { ...said, roles });
}

export function withAnswer(corrections: Corrections, id: string, answer: string): Corrections {
  const others = Object.entries(corrections.answers).filter(([other]) => other !== id);
  const own = answer.trim() ? [[id, answer.trim()] as const] : [];
  return { ...corrections, answers: Object.fromEntries([...others, ...own]) };
}

/** A file as the user has just corrected it, for the moment until the next draft comes. */
export function asCorrected(file: DraftedFile, corrections: Corrections): DraftedFile {
  const said = saidOf(corrections, file.file);
  const roles = new Map(Object.entries(said.roles ?? {}));
  return {
    ...file,
    holds: said.holds ?? file.holds,
    roles: file.columns?.map((column, i) => roles.get(column) ?? file.roles?.[i] ?? "unused"),
  };
}

/** Why a draft cannot be checked yet, or nothing if it can. */
export function obstacle({ lacking, questions }: Schemas["DatasetDraft"]): string {
  const open = questions.filter((one) => !one.answer).length;
  if (lacking.length) return `Found no ${lacking.join(" and no ")}.`;
  return open ? `Settle ${counted(open, "doubt")}, and the files will be checked.` : "";
}
