import { useQuery } from "@tanstack/react-query";
import { useMemo } from "react";

import type { Schemas } from "../api/client";
import { isEmptyChoice, kindOf, sameName } from "./choices";
import type { AreaChoice, Role, Uploads } from "./choices";
import { previewQuery, usePeople } from "./queries";

interface Count {
  areas: number;
  /** Null until the population has been counted. */
  people: number | null;
}

export interface ChoiceSummary extends Count {
  /** The year in which the people were counted, if the population has years. */
  year: number | null;
  /** From band 1 to the last that holds an area. */
  bands: Count[];
  warnings: readonly string[];
}

const NOTHING = { rows: [], bands: [], warnings: [] };

function summarise(
  chosen: Pick<Schemas["SelectionPreview"], "rows" | "bands" | "warnings">,
  counted?: Schemas["People"],
): ChoiceSummary {
  const bands: { areas: number; people: number }[] = [];
  chosen.rows.forEach((row, i) => {
    const band = chosen.bands[i] ?? 1;
    while (bands.length < band) bands.push({ areas: 0, people: 0 });
    const own = bands[band - 1];
    if (!own) return;
    own.areas += 1;
    own.people += counted?.people[row] ?? 0;
  });
  return {
    areas: chosen.rows.length,
    people: counted ? bands.reduce((sum, band) => sum + band.people, 0) : null,
    year: counted?.year ?? null,
    bands: counted ? bands : bands.map(({ areas }) => ({ areas, people: null })),
    warnings: chosen.warnings,
  };
}

/** What the server makes of a choice: its areas and their people, or why it chooses none. */
export function useChoiceSummary(
  dataset: Schemas["Dataset"] | undefined,
  cases: string | undefined,
  choice: AreaChoice | null | undefined,
  uploads: Uploads,
  role: Role = "study",
): { data: ChoiceSummary | undefined; error: Error | null; isPending: boolean } {
  const level = dataset?.levels.find(({ name }) => sameName(name, choice?.level ?? ""));
  const empty = !!choice && isEmptyChoice(choice);
  const everything = choice && kindOf(choice) === "all" ? level?.areas : undefined;
  const preview = useQuery({
    ...previewQuery(dataset?.id ?? 0, choice ?? { level: "" }, uploads, role),
    enabled: !!dataset && !!choice && !empty && everything === undefined,
  });
  const people = usePeople(dataset?.id, cases, level?.name);
  const data = useMemo(() => {
    if (everything === undefined) {
      const chosen = empty ? NOTHING : preview.data;
      return chosen && summarise(chosen, people.data);
    }
    const rows = Array.from({ length: everything }, (_, row) => row);
    return summarise({ ...NOTHING, rows }, people.data);
  }, [empty, everything, preview.data, people.data]);
  const error = preview.error ?? people.error;
  return { data, error, isPending: !error && (!data || people.isLoading) };
}
