import type { Cell } from "../results/tables";
import { isBlank, isNumeric, shown, type Column } from "./column";

/** What is typed under each heading, by the column's key. */
export type Filters = ReadonlyMap<string, string>;

const NUMBER = String.raw`[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?`;
const COMPARISON = new RegExp(`^(>=|<=|>|<|=)(${NUMBER})\\.?$`);
const RANGE = new RegExp(`^(${NUMBER})?\\.\\.(${NUMBER})?\\.?$`);

/** Without spaces, or commas between thousands. "1,5" keeps its comma and so is no number. */
const bare = (text: string) =>
  text
    .replace(/\s|(?<=\d),(?=\d{3}(?!\d))/g, "")
    .replaceAll("−", "-")
    .toLowerCase();

/** The test that `>1.5`, `<=10`, `=3` or `1..2` makes of a number at full precision. */
function condition(text: string): ((value: number) => boolean) | undefined {
  const range = RANGE.exec(text);
  if (range) {
    const [from, to] = [Number(range[1] ?? -Infinity), Number(range[2] ?? Infinity)];
    return (value) => value >= Math.min(from, to) && value <= Math.max(from, to);
  }
  const [, sign, number] = COMPARISON.exec(text) ?? [];
  if (!sign) return undefined;
  const limit = Number(number);
  return (value) => sign.includes(value > limit ? ">" : value < limit ? "<" : "=");
}

/** Whether it starts as a condition on numbers but is not one. Such a filter is not applied. */
export function isUnreadable(column: Column, typed: string): boolean {
  return isNumeric(column) && /^[<>=]|\.\./.test(bare(typed)) && !condition(bare(typed));
}

const written = new WeakMap<ArrayLike<Cell>, string[]>();

function matcher(column: Column, typed: string, masked?: ArrayLike<boolean>) {
  const { values } = column;
  const numeric = isNumeric(column);
  const wanted = numeric ? bare(typed) : typed.trim().toLowerCase();
  const holds = numeric && condition(wanted);
  if (holds) return (row: number) => !isBlank(values[row]) && holds(values[row] as number);
  const texts =
    written.get(values) ??
    Array.from(values, (_, row) => {
      const text = shown(column, row, masked).toLowerCase();
      return numeric ? text.replaceAll(",", "").replace("−", "-") : text;
    });
  written.set(values, texts);
  return (row: number) => (texts[row] as string).includes(wanted);
}

/** Those of the rows that pass every filter. */
export function filtered(
  rows: Uint32Array,
  columns: readonly Column[],
  filters: Filters,
  masked?: ArrayLike<boolean>,
): Uint32Array {
  for (const column of columns) {
    const typed = filters.get(column.key);
    if (typed?.trim() && !isUnreadable(column, typed)) {
      rows = rows.filter(matcher(column, typed, masked));
    }
  }
  return rows;
}
