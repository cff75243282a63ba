// How values are printed. The rules are the report's, in smallarea_export/numbers.py.
import type { Described } from "./schema";
import type { Cell } from "./tables";

export type Format = Pick<Described, "measure" | "decimals"> &
  Partial<Pick<Described, "labels" | "guarded">>;

const FIGURES = 3;
const MOST_DECIMALS = 20;

/** As Python rounds: by the exact value, with a true half going to the even digit. */
function fixed(size: number, places: number): string {
  const text = size.toFixed(places);
  const isHalf = (size * 2 ** (places + 1)) % 2 === 1;
  return isHalf && Number(text.at(-1)) % 2 ? (size - 10 ** -places / 2).toFixed(places) : text;
}

function number(value: number, places: number): string {
  const text = fixed(Math.abs(value), Math.min(Math.max(places, 0), MOST_DECIMALS));
  const sign = value < 0 && Number(text) ? "−" : "";
  return sign + text.replace(/^\d+/, (digits) => digits.replace(/\B(?=(\d{3})+$)/g, ","));
}

/** Never rounded across 0.05, nor to nothing. */
function pValue(p: number): string {
  if (p < 0.001) return "<0.001";
  return p > 0.05 && p < 0.0505 ? ">0.05" : number(p, p < 0.1 ? 3 : 2);
}

function decimalsHeld(value: number): number {
  const [digits = "", power] = Number(value.toPrecision(12)).toExponential().split("e");
  return (digits.split(".")[1]?.length ?? 0) - Number(power);
}

function decimalsFor({ measure, decimals }: Format, value: number): number {
  if (measure === "count") return Math.abs(value - Math.round(value)) > 1e-6 ? 1 : 0;
  return decimals ?? (value && FIGURES - 1 - Math.floor(Math.log10(Math.abs(value))));
}

/** A value rounded for reading. An undefined one is blank. */
export function printed(format: Format | undefined, value: Cell | undefined): string {
  if (value == null || (typeof value === "number" && !Number.isFinite(value))) return "";
  const { labels } = format ?? {};
  if (labels && Object.hasOwn(labels, String(value))) return labels[String(value)] as string;
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (typeof value === "string") return value;
  // With no schema, a whole number may be a year or a code.
  format ??= { measure: Number.isInteger(value) ? "label" : "amount", decimals: null };
  if (format.measure === "label" && !format.decimals) return String(value);
  if (format.measure === "p_value") return pValue(value);
  if (format.measure === "probability" && (value < 0.001 || value > 0.999)) {
    return value < 0.5 ? "<0.001" : ">0.999";
  }
  const places = decimalsFor(format, value);
  return number(value, format.guarded ? Math.min(places, decimalsHeld(value)) : places);
}

/** "1.21 (0.90 to 1.60)". Limits are printed as their column is. */
export function withRange(column: Described, cell: (name: string) => Cell | undefined): string {
  const [value = "", from, to] = [column.name, ...column.limits].map((name) =>
    printed(column, cell(name)),
  );
  return value && from && to ? `${value} (${from} to ${to})` : value;
}

/** The number that a reader would take a printed one for, or NaN. */
export const readBack = (text: string) => Number(text.replaceAll(",", "").replace("−", "-"));
