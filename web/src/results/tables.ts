import { queryOptions, useQuery } from "@tanstack/react-query";

import { api, ok, type Schemas } from "../api/client";

export type Cell = string | number | boolean | null;
export type Sex = NonNullable<Schemas["Defaults"]["sex"]>;

/** One of a study's tables, by column. An undefined or masked value is null. */
export type Table = Schemas["Columns"];

export interface TablePart {
  investigation?: string | null;
  sex?: Sex | null;
  /** Default: all. `masked` comes too wherever the table has it. */
  columns?: readonly string[];
  enabled?: boolean;
}

export function tableQuery(studyId: number, name: string, part: TablePart = {}) {
  const query = {
    format: "columns" as const,
    investigation: part.investigation || undefined,
    sex: part.sex ?? undefined,
    columns: part.columns && [...part.columns],
  };
  return queryOptions({
    queryKey: ["table", studyId, name, query],
    queryFn: async ({ signal }) => {
      const params = { path: { study_id: studyId, name }, query };
      const route = "/api/v1/studies/{study_id}/tables/{name}";
      return (await ok(api.GET(route, { params, signal }))) as Table;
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
