import type { Schemas } from "../api/client";
import { counted } from "../ui/words";

type Table = Schemas["TableSummary" | "RateSummary"];

export const nameOf = ({ name, version }: Schemas["Dataset"]) =>
  version ? `${name}, version ${version}` : name;

/** "1989–1992, 1995" */
export function yearsOf({ years }: Table): string {
  const firsts = years.filter((year) => !years.includes(year - 1));
  const lasts = years.filter((year) => !years.includes(year + 1));
  const spans = firsts.map((first, i) => (first === lasts[i] ? first : `${first}–${lasts[i]}`));
  return spans.join(", ") || "No years";
}

/** What a table's counts are split by. */
export function strataOf({ sexes, age_groups, strata }: Table): string {
  const sex = sexes.length > 1 ? "sex" : ["", "males only", "females only"][sexes[0] ?? 0];
  const ages = age_groups.length > 1 && counted(age_groups.length, "age group");
  const words = [sex, ages, ...strata].filter(Boolean).join(", ") || "none";
  return strata[0] && words.startsWith(strata[0]) ? words : sentence(words);
}

export const sentence = (words: string) => words.charAt(0).toUpperCase() + words.slice(1);

export function size(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(bytes || 1) / 3));
  const units = ["bytes", "kB", "MB", "GB"];
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${units[power]}`;
}
