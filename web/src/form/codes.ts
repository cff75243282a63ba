import { queryOptions } from "@tanstack/react-query";

import { api, ok } from "../api/client";

export type System = "icd10" | "icd9";

export const MOST_FOUND = 100;

/** A search or, with no `query`, the children of `parent`. */
export const codesQuery = (query: {
  system: System;
  query?: string;
  parent?: string;
  limit: number;
}) =>
  queryOptions({
    queryKey: ["codes", query],
    queryFn: () => ok(api.GET("/api/v1/codes", { params: { query } })),
    staleTime: Infinity,
  });

export const systemOf = (code: string): System => (/^(\d|icd9:)/i.test(code) ? "icd9" : "icd10");

const bare = (code: string) => code.replaceAll(".", "").toUpperCase();

export const sameCode = (one: string, other: string) => bare(one) === bare(other);
