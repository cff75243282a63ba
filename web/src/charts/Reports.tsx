import "./report/report.css";

import { NavLink, Stack } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import { Suspense } from "react";
import { Link } from "react-router";

import { ReportButton } from "../export/ReportButton";
import { isFurther, picksQuery } from "../results/axes";
import { useChoices, whoIn, type Choices, type Study } from "../results/mapped";
import { Pickers } from "../results/Pickers";
import { axisOf, type TableSchema } from "../results/schema";
import { useAddress, useSettings, write } from "../results/settings";
import { schemasQuery } from "../results/tables";
import { viewOf } from "../studyTypes";
import type { ReportPage } from "../studyTypes/view";
import { Loaded, Loading } from "../ui/states";
import { StoredTable } from "./report/StoredTable";
import { Summary } from "./report/Summary";

const SUMMARY: ReportPage = { name: "summary", title: "Summary", tables: [] };
/** The map, the pyramid and the summary show these. */
const ELSEWHERE = ["results", "members", "population", "case_flow"];

function pagesOf(study: Study, schemas: Choices["schemas"] = new Map()): ReportPage[] {
  const own = viewOf(study).reports ?? [];
  const placed = [...ELSEWHERE, ...own.flatMap(({ tables }) => tables)];
  const others = [...schemas.values()]
    .filter(({ name }) => !placed.includes(name))
    .map(({ name, title }) => ({ name, title, tables: [name] }));
  return [
    SUMMARY,
    ...own.filter(({ tables }) => tables.some((one) => schemas.has(one))),
    ...others,
  ];
}

/** The table whose axes a page's pickers go over. Only a short table shows the sexes together. */
function pickable(tables: readonly TableSchema[], wide: readonly string[] = []) {
  const byPlace = tables.find((table) => axisOf(table, "place"));
  const schema = byPlace ?? tables[0];
  const isLong = tables.some(
    (table) => axisOf(table, "place") || axisOf(table, "period") || wide.includes(table.name),
  );
  const isPicked = {
    investigation: true,
    period: !!byPlace,
    sex: isLong,
    place: false,
    other: false,
  };
  return schema && { schema, axes: schema.axes.filter(({ role }) => isPicked[role]) };
}

export default function Reports({ study }: { study: Study }) {
  const [params] = useAddress();
  const [settings, change] = useSettings();
  const choices = useChoices(study.id);
  const schemas = useQuery(schemasQuery(study.id)).data;
  const reports = pagesOf(study, schemas);
  const asked = params.get("report");
  const shown = reports.find(({ name }) => name === asked) ?? SUMMARY;
  const tables = shown.tables.flatMap((name) => schemas?.get(name) ?? []);
  const picking = pickable(tables, viewOf(study).wide);

  function addressOf(report: string) {
    const next = new URLSearchParams(params);
    write(next, { report: report === SUMMARY.name ? undefined : report });
    return { search: next.toString() };
  }

  return (
    <div className="reports">
      <div className="reports-side">
        <nav aria-label="Reports">
          {reports.map(({ name, title }) => (
            <NavLink
              key={name}
              component={Link}
              to={addressOf(name)}
              label={title}
              data-report
              active={name === shown.name}
              aria-current={name === shown.name ? "page" : undefined}
            />
          ))}
        </nav>
        {picking && choices.data && (
          <Pickers choices={choices.data} {...picking} {...{ settings, change }} />
        )}
        <ReportButton study={study} />
      </div>
      <Stack>
        {shown === SUMMARY && (schemas || !asked) ? (
          <Summary study={study} />
        ) : (
          <Loaded query={choices}>
            {(choices) =>
              picking && <Tables page={shown} {...{ study, choices, tables }} {...picking} />
            }
          </Loaded>
        )}
      </Stack>
    </div>
  );
}

interface TablesProps extends NonNullable<ReturnType<typeof pickable>> {
  study: Study;
  choices: Choices;
  page: ReportPage;
  tables: readonly TableSchema[];
}

function Tables({ study, choices, page: { Above, Below }, tables, schema, axes }: TablesProps) {
  const [settings] = useSettings();
  const { investigation, sex } = whoIn(choices, settings);
  const asked = { investigation, sex, at: settings.at };
  const bySex = axes.some(({ role }) => role === "sex");
  const picked = axes.map(({ column }) => column);
  return (
    <Loaded query={useQuery(picksQuery(study.id, schema.name, axes.filter(isFurther), asked))}>
      {(picks) => {
        const at = picks.flatMap((pick) => pick.at);
        const props = { study, investigation, sex: bySex ? sex : undefined, at };
        return (
          <Suspense fallback={<Loading />}>
            {Above && <Above {...props} />}
            {tables.map((table) => (
              <StoredTable key={table.name} schema={table} picked={picked} {...props} />
            ))}
            {Below && <Below {...props} />}
          </Suspense>
        );
      }}
    </Loaded>
  );
}
