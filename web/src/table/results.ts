// How the columns of a study's tables are named and written for people.
import { whole } from "../ui/words";

const TITLES: Record<string, string> = {
  area_id: "Area",
  band_id: "Band",
  genders: "Sex",
  population: "Person-years",
  lower95: "Lower 95%",
  upper95: "Upper 95%",
  smoothed_relative_risk: "Empirical Bayes risk",
  smoothed_smr: "Smoothed SMR",
  distance_km: "Distance (km)",
  radius_km: "Radius (km)",
  centre_id: "Centre",
  record_id: "Record",
  llr: "Log likelihood ratio",
  p_value: "p-value",
  total_pop: "People",
  study_or_comparison: "Study or comparison",
  GridID: "Grid point",
  Area_Class: "Area class",
  Filter_miles: "Radius (miles)",
  Num_obs: "Observed",
  Num_exp: "Expected",
  Num_pop: "Population",
  CrudeRate: "Crude rate",
  SMR: "SMR",
  Zvalue: "Z score",
  Zvalue_exact: "exact Z score",
  Pvalue: "p-value",
  Pvalue_sim: "Simulated p-value",
  Pvalue_fwer: "Map-wide p-value",
  FDRp05: "FDR test",
  RFTp05: "Random field test",
};

export function titleOf(column: string): string {
  if (Object.hasOwn(TITLES, column)) return TITLES[column] as string;
  const unweighted = column.slice(1);
  if (column.startsWith("W") && Object.hasOwn(TITLES, unweighted)) {
    const title = titleOf(unweighted).replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase());
    return `Weighted ${title}`;
  }
  const words = column
    .replaceAll("_", " ")
    .replace(/\b(lower|upper)95$/, "$1 95%")
    .replace(/\b(smr|rr|dic|waic)\b/, (initials) => initials.toUpperCase());
  return words.charAt(0).toUpperCase() + words.slice(1);
}

const digits = (options: Intl.NumberFormatOptions) =>
  new Intl.NumberFormat("en-GB", options).format;
const decimals = (n: number) => digits({ minimumFractionDigits: n, maximumFractionDigits: n });
const [TWO, THREE, FOUR] = [decimals(2), decimals(3), decimals(4)];
const SMALL = digits({ minimumSignificantDigits: 3, maximumSignificantDigits: 3 });

const SEXES: Record<number, string> = { 1: "Male", 2: "Female", 3: "Both" };
const PLAIN = /^(year|band_id|cluster|age_lower|age_upper|Area_Class)$/;
const COUNT =
  /^(observed|population|areas|cases|sites|locations|simulations|df|total_pop|bands_.*|Num_(obs|pop)|W?(FDR|RFT)p05)$|_(lost|missing)$/;

/** A cell of a result column, rounded for reading. An undefined value is blank. */
export function formatValue(
  column: string,
  value: string | number | boolean | null | undefined,
): string {
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (typeof value !== "number") return value ?? "";
  if (!Number.isFinite(value)) return "";
  if (column === "genders" || column === "sex") return SEXES[value] ?? String(value);
  if (PLAIN.test(column)) return String(value);
  if (/^(W?Pvalue|p_)/.test(column)) {
    if (value > 0.05 && value < 0.05005) return ">0.05";
    return value < 0.0001 ? "<0.0001" : value < 0.1 ? FOUR(value) : THREE(value);
  }
  if (column.endsWith("_probability")) return THREE(value);
  if (/^(latitude|longitude)$/i.test(column)) return FOUR(value);
  if (COUNT.test(column) && (Number.isInteger(value) || value >= 1000)) return whole(value);
  return value !== 0 && Math.abs(value) < 0.1 && !/risk|smr|95$/i.test(column)
    ? SMALL(value)
    : TWO(value);
}
