import { useQuery } from "@tanstack/react-query";

import { tableName } from "../account/roles";
import { api, ok } from "../api/client";
import { queries } from "../api/queries";

export interface CaseTable {
  geography: string;
  cases: string;
}

export const useUsers = () =>
  useQuery({ queryKey: ["users"], queryFn: () => ok(api.GET("/api/v1/users")) });

/** An admin may have changed their own rights, and so what every other page may show. */
export const refreshAll = () => queries.invalidateQueries();

/** Names match whatever their case. */
export const sameTable = (one: CaseTable, other: CaseTable) =>
  tableName(one).toLowerCase() === tableName(other).toLowerCase();

/** Every table of cases, granted to the admin or not, with the rule that holds for it. */
export const useRules = () =>
  useQuery({
    queryKey: ["disclosure-rules"],
    queryFn: () =>
      ok(api.GET("/api/v1/disclosure-rules", { params: { query: { defaults: true } } })),
  });
