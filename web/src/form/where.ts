import type { Investigation } from "./draft";

export interface Condition {
  column: string;
  values: string[];
}

/** A study file may write `where` by column, and the server writes it as a list. */
export function conditionsOf({ where = [] }: Investigation): Condition[] {
  const pairs = Array.isArray(where)
    ? where.map(({ column, values }) => [column, values] as const)
    : Object.entries(where);
  return pairs.map(([column, values]) => ({ column, values: [values].flat().map(String) }));
}

export const whereInWords = (investigation: Investigation) =>
  conditionsOf(investigation)
    .map(({ column, values }) => `${column} ${values.map((one) => one || "blank").join(" or ")}`)
    .join(", ");
