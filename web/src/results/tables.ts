import { queryOptions, useQuery } from "@tanstack/react-query";

import { api, ok, type Schemas } from "../api/client";
import { ofStudy, studyQuery } from "../api/queries";
import { printed } from "./format";
import { described, forReader, type TableSchema } from "./schema";

export type Cell = string | number | boolean | null;
export type Sex = NonNullable<Schemas["Defaults"]["sex"]>;

/** One of a study's tables, by column. An undefined or masked value is null. */
export type Table = Schemas["Columns"] & { schema: TableSchema };

export interface TablePart {
  investigation?: string | null;
  sex?: Sex | null;
  /** Values of further axes, as in `year:2020`. An axis that the table lacks is passed over. */
  at?: readonly string[];
  /** Default: all. `masked` comes too wherever the table has it. */
  columns?: readonly string[];
  enabled?: boolean;
}

export const schemasQuery = (id: number) =>
  queryOptions({
    queryKey: ["schemas", id],
    queryFn: async ({ client }) => {
      const [{ masked }, tables] = await Promise.all([
        client.ensureQueryData(studyQuery(id)),
        ok(api.GET("/api/v1/studies/{study_id}/schemas", { params: ofStudy(id) })),
      ]);
      return new Map(tables.map((table) => [table.name, forReader(table, masked)]));
    },
    staleTime: Infinity,
  });

export function tableQuery(studyId: number, name: string, part: TablePart = {}) {
  const query = {
    format: "columns" as const,
    investigation: part.investigation || undefined,
    sex: part.sex ?? undefined,
    columns: part.columns && [...part.columns],
  };
  return queryOptions({
    queryKey: ["table", studyId, name, query, part.at ?? []],
    queryFn: async ({ client, signal }): Promise<Table> => {
      const schema = (await client.fetchQuery(schemasQuery(studyId))).get(name);
      if (!schema) throw new Error(`This study has no table of ${name}.`);
      const at = part.at?.filter((one) =>
        schema.axes.some(({ column }) => one.startsWith(`${column}:`)),
      );
      const params = { path: { study_id: studyId, name }, query: { ...query, at } };
      const route = "/api/v1/studies/{study_id}/tables/{name}";
      return { ...((await ok(api.GET(route, { params, signal }))) as Schemas["Columns"]), schema };
    },
    enabled: part.enabled,
    staleTime: Infinity,
    // A national table is tens of megabytes: it is neither compared with the last nor kept long.
    gcTime: 60_000,
    structuralSharing: false,
  });
}

/** The rows are in the same order whatever the columns, and "rates" has those of "results". */
export function useTable(studyId: number, name: string, part: TablePart = {}) {
  return useQuery(tableQuery(studyId, name, part));
}

export const printedCell = ({ schema, columns }: Table, name: string, row: number) =>
  printed(described(schema, name), columns[name]?.[row]);
