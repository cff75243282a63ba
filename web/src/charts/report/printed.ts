// Lays out any short table from its schema.
import { printed, withRange } from "../../results/format";
import type { Described } from "../../results/schema";
import type { Table } from "../../results/tables";

export interface Printed {
  headings: readonly string[];
  rows: readonly (readonly string[])[];
  /** How many columns, from the left, name the row. */
  naming?: number;
}

export const MASKED = "masked";
const MOST_ACROSS = 8;

/** The columns that are read as a share of another. */
const WHOLES: Record<string, string> = {
  areas_missing: "areas",
  cases_lost: "cases",
  population_lost: "population",
};

function share({ columns }: Table, name: string, row: number): string {
  const percent = (100 * Number(columns[name]?.[row])) / Number(columns[WHOLES[name] ?? ""]?.[row]);
  if (!percent || !Number.isFinite(percent)) return "";
  return ` (${percent < 0.1 ? "<0.1" : printed({ measure: "amount", decimals: 1 }, percent)}%)`;
}

/** Limits go in brackets. A table too wide for a page is turned, with a line for each column. */
export function laidOut(table: Table, without: readonly string[], masked: boolean): Printed {
  const { schema, columns, length } = table;
  const shown = schema.columns.filter(({ name, limit_of }) => !limit_of && !without.includes(name));
  const isAxis = ({ name }: Described) => schema.axes.some(({ column }) => column === name);
  const lineOf = (column: Described) => {
    const { name, title, limits, disclosure } = column;
    const blank = masked && disclosure !== "open" ? MASKED : "";
    const cells = Array.from({ length }, (_, row) => {
      const text = withRange(column, (one) => columns[one]?.[row]);
      return text ? text + share(table, name, row) : blank;
    });
    return [limits.length ? `${title} (95% limits)` : title, ...cells];
  };
  const names = shown.filter(isAxis).map(lineOf);
  const values = shown
    .filter((column) => !isAxis(column))
    .map(lineOf)
    .filter((line) => line.slice(1).some(Boolean));
  const lines = [...names, ...values];
  const across = (of: string[][], at: number) => of.map((line) => line[at] ?? "");
  const places = Array.from({ length }, (_, row) => row + 1);
  if (lines.length > MOST_ACROSS && length < MOST_ACROSS) {
    const headings = places.map((at) => across(names, at).join(", ") || "Value");
    return { headings: ["Measure", ...headings], rows: values };
  }
  const rows = places.map((at) => across(lines, at));
  return { headings: across(lines, 0), rows, naming: names.length };
}
