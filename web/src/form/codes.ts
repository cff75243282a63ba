import { queryOptions } from "@tanstack/react-query";

import { api, ok } from "../api/client";

export type System = "icd10" | "icd9" | "seer" | "iccc";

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

export function systemOf(code: string): System {
  if (/^seer:/i.test(code)) return "seer";
  if (/^iccc:/i.test(code)) return "iccc";
  return /^(\d|icd9:)/i.test(code) ? "icd9" : "icd10";
}

/** Those that can find cases in a table of these coding systems. */
export function systemsFor(coding: readonly string[] = []): [System, ...System[]] {
  if (!coding.includes("icdo3")) return ["icd10", "icd9"];
  return ["seer", "iccc", ...(["icd10", "icd9"] as const).filter((one) => coding.includes(one))];
}

const bare = (code: string) => code.replaceAll(".", "").toUpperCase();

export const sameCode = (one: string, other: string) => bare(one) === bare(other);
