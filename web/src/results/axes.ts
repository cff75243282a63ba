// The values that a table's further axes, such as a period, can take and do take.
import { queryOptions } from "@tanstack/react-query";

import type { Axis } from "./schema";
import { tableQuery, type Cell, type TablePart } from "./tables";

/** The investigation and the sex have settings of their own, and places are shown together. */
export const isFurther = ({ role }: Axis) => role === "period" || role === "other";

/** The value asked for if the table has it, or else the total, or else the last. */
export function picked(axis: Axis, cells: readonly Cell[], asked: readonly string[] = []) {
  const values = [...new Set(cells)].filter((value) => value !== null);
  const named = (value: Cell) => `${axis.column}:${value}`;
  const value =
    values.find((one) => asked.includes(named(one))) ??
    values.find((one) => one === axis.total) ??
    values.at(-1);
  return { axis, values, value, at: value === undefined ? [] : [named(value)] };
}

export const picksQuery = (id: number, table: string, axes: readonly Axis[], part: TablePart) => {
  const { investigation, sex, at } = part;
  return queryOptions({
    queryKey: ["picks", id, table, axes, investigation, sex, at],
    queryFn: ({ client }) =>
      Promise.all(
        axes.map(async (axis) => {
          const query = tableQuery(id, table, { investigation, sex, columns: [axis.column] });
          return picked(axis, (await client.fetchQuery(query)).columns[axis.column] ?? [], at);
        }),
      ),
    staleTime: Infinity,
  });
};
