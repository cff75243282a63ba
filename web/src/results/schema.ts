// What a study's tables say of themselves.
import type { Schemas } from "../api/client";

export type Axis = Schemas["TableSchema"]["axes"][number];

export type Described = Schemas["Column"] & {
  /** Whether masking may have rounded or withheld its values. */
  guarded: boolean;
};

export interface TableSchema extends Omit<Schemas["TableSchema"], "columns"> {
  columns: Described[];
}

/** As this reader is to see it. A title gains its unit, unless that is the obvious one. */
export const forReader = (table: Schemas["TableSchema"], masked: boolean): TableSchema => ({
  ...table,
  columns: table.columns.map(({ title, ...column }) => ({
    ...column,
    title: column.unit ? `${title} (${column.unit})` : title,
    guarded: masked && !["open", "count"].includes(column.disclosure),
  })),
});

export const described = (schema: TableSchema | undefined, name: string | undefined) =>
  schema?.columns.find((column) => column.name === name);

export const axisOf = (schema: TableSchema | undefined, role: Axis["role"]) =>
  schema?.axes.find((axis) => axis.role === role);

/** Whether its blanks are masking's doing even in rows that are not masked. */
export const isWithheld = (column: Described, values: readonly unknown[] = []) =>
  column.guarded && values.every((value) => value === null);
