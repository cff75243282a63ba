// Which of a study's periods a map shows. The rules are the exported map's.
import type { Schemas } from "../api/client";
import { span } from "../ui/words";
import type { Choices, Field, Study } from "./mapped";
import { described } from "./schema";
import type { Table } from "./tables";

export type Period = Schemas["MappedPeriod"];
type Known = Pick<Choices, "schemas">;

export const labelOf = ({ first_year, last_year }: Period) => span(first_year, last_year);
export const middleOf = ({ first_year, last_year }: Period) => (first_year + last_year) / 2;

/** As values of further axes. None stands for all the periods together. */
export const atPeriod = (period: Period | undefined) =>
  period ? [`period:${period.first_year}`] : [];

/** Empty if the years are pooled. */
export const periodsOf = ({ investigations }: Choices, name: string | null | undefined) =>
  investigations.find((one) => one.name === name)?.periods ?? [];

export const periodAt = (periods: readonly Period[], at: readonly string[] = []) =>
  periods.find((period) => atPeriod(period).every((one) => at.includes(one)));

/** A trend is of all the periods, and of no one of them. */
export const isTrend = (field: Field) => field.table === "trends";

/** Whether it has a value for all the periods together. */
export const isOfAll = ({ schemas }: Known, field: Field) =>
  isTrend(field) || !!described(schemas.get("totals"), field.name);

/** The one asked for. Otherwise none, if the field can be of them all, or else the latest. */
export function periodShown(
  choices: Known,
  periods: readonly Period[],
  field: Field,
  at?: readonly string[],
): Period | undefined {
  if (isTrend(field)) return undefined;
  return periodAt(periods, at) ?? (isOfAll(choices, field) ? undefined : periods.at(-1));
}

/** The table that has a row for each place, at these values of the further axes. */
export const rowsTable = ({ tables }: Pick<Study, "tables">, at: readonly string[] = []) =>
  tables.includes("totals") && !at.some((one) => one.startsWith("period:")) ? "totals" : "results";

/** The table that holds a field's values for those rows. */
export const holderOf = (field: Field, rows: string) =>
  field.table === "results" ? rows : field.table;

/** As in the report. */
const LIKELY = 0.95;

/** The rows of the trends that are probably above the rest, steepest first. */
export function clearlyFaster({ columns }: Pick<Table, "columns">): number[] {
  const { faster_probability: faster = [], percent_change: change = [] } = columns;
  return [...faster.keys()]
    .filter((row) => Number(faster[row]) >= LIKELY)
    .sort((one, other) => Number(change[other]) - Number(change[one]));
}
