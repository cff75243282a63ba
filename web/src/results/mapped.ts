// One field of a study's results with its classes: all that a map needs, and no more.
import { keepPreviousData, queryOptions, useQuery, type QueryClient } from "@tanstack/react-query";

import { api, ok, type Schemas } from "../api/client";
import { ofStudy } from "../api/queries";
import { viewOf } from "../studyTypes";
import { classesOf, type Classes } from "./classes";
import {
  atPeriod,
  holderOf,
  periodAt,
  periodShown,
  periodsOf,
  rowsTable,
  type Period,
} from "./periods";
import { isLow, settingsIn, withLowClasses, type ScanSettings } from "./scans";
import { described, type Described, type TableSchema } from "./schema";
import { mapOptions, type MapOptions, type Settings } from "./settings";
import { schemasQuery, tableQuery, type Cell, type Sex, type Table } from "./tables";

export type Study = Schemas["StudyStatus"];
/** A column that can be mapped, and its table. */
export type Field = Described & { table: string };

export interface Choices extends Omit<Schemas["Layers"], "fields"> {
  studyId: number;
  fields: Field[];
  schemas: ReadonlyMap<string, TableSchema>;
}

export interface Mapped {
  study: Study;
  choices: Choices;
  investigation?: string;
  sex?: Sex;
  /** Missing if the map is of all the years. */
  period?: Period;
  /** The same, as the tables take it. */
  at: string[];
  field: Field;
  classes: Classes;
  /** Bands and p-values have classes of their own, of which the lowest matters most. */
  lowestFirst: boolean;
  /** The columns that say where each row of the results lies. */
  places: Table;
  /** The areas in each circle of a scan of a geography. */
  members?: Table;
  /** Of a scan that is not the plain one. */
  scan?: ScanSettings;
  values: readonly Cell[];
  /** Each row's index in `paletteOf(classes)`. */
  ofRow: Uint8Array;
  /** For a restricted user: the rows whose blanks are withheld, not undefined. */
  withheld?: boolean[];
}

const choicesQuery = (id: number) =>
  queryOptions({
    queryKey: ["layers", id],
    queryFn: async ({ client }): Promise<Choices> => {
      const [layers, schemas] = await Promise.all([
        ok(api.GET("/api/v1/studies/{study_id}/layers", { params: ofStudy(id) })),
        client.fetchQuery(schemasQuery(id)),
      ]);
      const fields = layers.fields.flatMap(({ name, table }) => {
        const column = described(schemas.get(table), name);
        return column ? { ...column, table } : [];
      });
      return { ...layers, studyId: id, fields, schemas };
    },
    staleTime: Infinity,
  });

export const useChoices = (id: number | undefined) =>
  useQuery({ ...choicesQuery(id ?? 0), enabled: id !== undefined });

/** The investigation and sex that these options mean. */
export function whoIn(choices: Choices, options: MapOptions) {
  const name = (options.investigation ?? choices.defaults.investigation)?.toLowerCase();
  const found = choices.investigations.find((one) => one.name.toLowerCase() === name);
  const sexes = found?.sexes ?? [];
  return { investigation: found?.name, sex: options.sex ?? sexes.at(-1), sexes };
}

/** While a change is on its way the last map stays, so that colours and legend never disagree. */
export function useMapped(study: Study, settings: Settings) {
  const options = mapOptions(settings);
  return useQuery({
    queryKey: ["mapped", study.id, options, settings.at],
    queryFn: ({ client }) => fetchMapped(client, study, options, settings.at),
    placeholderData: keepPreviousData,
    staleTime: Infinity,
    gcTime: 30_000,
    structuralSharing: false,
    retry: false,
  });
}

/** Every period has the same classes, so they are asked for by the first and then kept. */
async function fetchClasses(client: QueryClient, id: number, options: MapOptions, at?: string[]) {
  const choices = at && (await client.fetchQuery(choicesQuery(id)));
  const periods = choices ? periodsOf(choices, whoIn(choices, options).investigation) : [];
  const query = { ...options, period: periodAt(periods, at) && periods[0]?.first_year };
  const params = { ...ofStudy(id), query };
  return client.fetchQuery({
    queryKey: ["classes", id, query],
    queryFn: () => ok(api.GET("/api/v1/studies/{study_id}/classes", { params })),
    staleTime: Infinity,
  });
}

async function fetchMapped(
  client: QueryClient,
  study: Study,
  query: MapOptions,
  asked?: string[],
): Promise<Mapped> {
  const [choices, classes] = await Promise.all([
    client.fetchQuery(choicesQuery(study.id)),
    fetchClasses(client, study.id, query, asked),
  ]);
  const { investigation, sex } = whoIn(choices, query);
  const field = choices.fields.find(({ name }) => name === classes.field);
  if (!field) throw new Error(`This study has no values of ${classes.field}.`);
  const axes = choices.schemas.get("results")?.axes ?? [];
  const period = periodShown(choices, periodsOf(choices, investigation), field, asked);
  const at = atPeriod(period);
  const rows = rowsTable(study, at);
  const placing = axes.filter(({ role }) => role === "place").map(({ column }) => column);
  placing.push(...viewOf(study).drawnFrom);
  const hasSettings = study.tables.includes("settings");
  if (hasSettings) placing.push("observed", "expected");
  const fetch = (table: string, columns: string[]) =>
    client.fetchQuery(tableQuery(study.id, table, { investigation, sex, at, columns }));
  const hasPeople = study.masked && !!described(choices.schemas.get(rows), "population");
  const [places, table, members, settings] = await Promise.all([
    fetch(rows, [...placing, ...(hasPeople ? ["population"] : [])]),
    fetch(holderOf(field, rows), [field.name]),
    choices.centres && choices.level ? fetch("members", ["cluster", "record_id"]) : undefined,
    hasSettings ? fetch("settings", ["setting", "value"]) : undefined,
  ]);
  const values = table.columns[field.name] ?? [];
  // Estimates are also withheld from rows whose own count is shown, as beside a masked area.
  const { masked, population } = places.columns;
  // A study of ready-made expected counts has people that it did not count.
  const isPeopled = (row: number) => !!population && population[row] !== 0;
  const withheld = masked?.map((flag, row) => !!flag || isPeopled(row));
  const scan = settings && settingsIn(settings);
  const lowestFirst = classes.method === "manual" && !query.breaks;
  const hasLows = scan && scan.direction !== "high" && lowestFirst && field.measure === "p_value";
  const shown = hasLows ? withLowClasses(classes) : classes;
  const ofRow = classesOf(values, shown, withheld);
  const added = shown.colours.length - classes.colours.length;
  if (added) {
    ofRow.forEach((index, row) => {
      if (index < added && isLow(places, row)) ofRow[row] = index + classes.colours.length;
    });
  }
  return {
    ...{
      study,
      choices,
      investigation,
      sex,
      period,
      at,
      field,
      places,
      members,
      scan,
      values,
      withheld,
    },
    classes: shown,
    lowestFirst,
    ofRow,
  };
}

/** Whether a scan's circle is beyond chance. */
export const isCluster = ({ places, choices }: Pick<Mapped, "places" | "choices">, row: number) =>
  Number(places.columns.p_value?.[row] ?? 1) <= choices.significance;

/** The grid points that the filter's test finds beyond chance. */
export const excessIn = ({ choices, field }: Mapped) =>
  choices.surface?.excesses.find(({ test }) => test === field.test);
