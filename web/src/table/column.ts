import { printed, type Format } from "../results/format";
import { described, isWithheld } from "../results/schema";
import type { Cell, Table } from "../results/tables";

export interface Column {
  /** Its name in CSV files. */
  key: string;
  title: string;
  /** In the title's place above the column, where its neighbour says the rest. */
  heading?: string;
  /** Sorting and filtering remember their work by this array, so never change it in place. */
  values: ArrayLike<Cell>;
  format?: Format;
  /** Whether all of it is masked. */
  withheld?: boolean;
}

/** These columns of the tables, which have the same rows. Each is followed by its limits. */
export function columnsOf(tables: readonly Table[], names: Iterable<string>): Column[] {
  const find = (name: string) => {
    const table = tables.find(({ columns }) => Object.hasOwn(columns, name));
    const [format, values] = [described(table?.schema, name), table?.columns[name]];
    if (!format || !values) return [];
    return [
      { key: name, title: format.title, values, format, withheld: isWithheld(format, values) },
    ];
  };
  const estimates = [...names].flatMap(find).map(({ key, format }) => format.limit_of || key);
  return [...new Set(estimates)]
    .flatMap(find)
    .flatMap((column) => [
      column,
      ...column.format.limits
        .flatMap(find)
        .map((limit, i) => ({ ...limit, heading: i ? "Upper 95%" : "Lower 95%" })),
    ]);
}

export const isBlank = (value: Cell | undefined): value is null | undefined =>
  value == null || (typeof value === "number" && !Number.isFinite(value));

export function isNumeric({ values }: Column): boolean {
  for (let row = 0; row < values.length; row++) {
    if (values[row] != null) return typeof values[row] === "number";
  }
  return true;
}

/** A cell as the reader sees it. */
export function shown(column: Column, row: number, masked?: ArrayLike<boolean>): string {
  const value = column.values[row];
  if (isBlank(value)) return column.withheld || masked?.[row] ? "masked" : "";
  return printed(column.format, value);
}

const SAMPLED = 60;

/** The fewest letters to a line that put a heading on three lines. */
function wrapped(heading: string): number {
  let letters = Math.max(...heading.split(" ").map((word) => word.length), 1);
  while ((heading.match(RegExp(`\\S.{0,${letters - 1}}(?= |$)`, "g"))?.length ?? 0) > 3) letters++;
  return letters;
}

/** Pixels enough for its heading and for a sample of its cells. */
export function widthOf(column: Column): number {
  const { title, heading = title, values } = column;
  let letters = wrapped(heading) + 2;
  const step = Math.ceil(values.length / SAMPLED);
  for (let row = values.length - 1; row >= 0; row -= step) {
    letters = Math.max(letters, shown(column, row).length);
  }
  return Math.round(Math.min(Math.max(letters * 7.6 + 22, 80), 280));
}
