import type { Schemas } from "../api/client";
import { counted } from "../ui/words";

export type AreaChoice = Schemas["AreaChoice"];
export type Source = Schemas["Source"];
export type Role = "study" | "comparison";
/** Upload ids by file name. */
export type Uploads = Readonly<Record<string, string>>;

/** A choice without its levels. */
export type Way = Omit<AreaChoice, "level" | "select_at">;

export const MOST_BANDS = 6;
export const MOST_RADIUS_KM = 1000;
export const MOST_CORNERS = 10_000;

export function kindOf(way: Way) {
  if (way.ids || way.areas) return "list";
  if (way.file) return "file";
  if (way.sources?.length) return "sites";
  return way.polygon?.length ? "polygon" : "all";
}

/** Whether nothing is chosen yet. No study can run with such a choice. */
export const isEmptyChoice = (way: Way) => (way.ids ?? way.areas)?.length === 0;

export const sameName = (one: string, other: string) => one.toLowerCase() === other.toLowerCase();

/** Without the keys that say nothing. */
export function trimmed<T extends Way>(way: T): T {
  const says = ([key, value]: [string, unknown]) =>
    value != null && (key === "ids" || key === "areas" || !Array.isArray(value) || value.length);
  return Object.fromEntries(Object.entries(way).filter(says)) as T;
}

export const stemOf = (name: string) => name.replace(/\.[^.]*$/, "");

/** The upload of the choice's file, with those of a shapefile's other parts. */
export function uploadsFor({ file }: Way, uploads: Uploads): Uploads {
  if (!file) return {};
  const belongs = (name: string) =>
    name === file || (/\.shp$/i.test(file) && sameName(stemOf(name), stemOf(file)));
  return Object.fromEntries(Object.entries(uploads).filter(([name]) => belongs(name)));
}

const LONG_LIST = 2000;
const serials = new WeakMap<object, number>();
let lastSerial = 0;

/** Equal for choices that say the same. A long list is known by its identity, not read through. */
export function fingerprint(choice: Way, uploads: Uploads): string {
  const entries = Object.entries(trimmed(choice)).map(([key, value]) => {
    if (!Array.isArray(value) || value.length < LONG_LIST) return [key, value] as const;
    if (!serials.has(value)) serials.set(value, ++lastSerial);
    return [key, serials.get(value)] as const;
  });
  entries.sort(([one], [other]) => one.localeCompare(other));
  return JSON.stringify([entries, Object.entries(uploadsFor(choice, uploads)).sort()]);
}

const AND = new Intl.ListFormat("en-GB");
const numbers = (values: readonly number[]) => AND.format(values.map(String));

function describeWay(way: Way, level: string): string {
  const sites = counted(way.sources?.length ?? 0, "site");
  const within = `Within ${numbers(way.radii_km ?? [])} km of`;
  switch (kindOf(way)) {
    case "all":
      return `Every area of ${level}`;
    case "list": {
      const listed = `${counted((way.ids ?? way.areas ?? []).length, "listed area")} of ${level}`;
      return way.sources?.length ? `${listed}, round ${sites}` : listed;
    }
    case "polygon":
      return `Inside a polygon of ${counted(way.polygon?.length ?? 0, "corner")}`;
    case "sites":
      return `${within} ${sites}`;
    case "file":
      if (way.radii_km?.length) return `${within} the sites in ${way.file}`;
      if (way.band_attribute) return `From ${way.file}, in bands by ${way.band_attribute}`;
      if (!way.cutoffs?.length) return `From ${way.file}`;
      return `From ${way.file}, with ${way.exposure_attribute ?? "exposure"} cut at ${numbers(way.cutoffs)}`;
  }
}

/** Such as "Within 2, 5 and 10 km of 3 sites, by ward". */
export function describeChoice(choice: AreaChoice): string {
  if (isEmptyChoice(choice)) return "No area chosen";
  const { level } = choice;
  const kind = kindOf(choice);
  if (kind === "all") return describeWay(choice, level);
  const selectAt = choice.select_at ?? level;
  const way = describeWay(choice, selectAt);
  if (sameName(selectAt, level)) return kind === "list" ? way : `${way}, by ${level}`;
  return `${way}${kind === "list" ? "" : `, chosen by ${selectAt}`}, with results by ${level}`;
}
