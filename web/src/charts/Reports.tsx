import "./report/report.css";

import { NavLink, Select, Stack } from "@mantine/core";
import { Link } from "react-router";

import type { Schemas } from "../api/client";
import { ReportButton } from "../export/ReportButton";
import { useChoices, whoIn } from "../results/mapped";
import { useAddress, useSettings, write } from "../results/settings";
import type { Sex } from "../results/tables";
import { Loaded } from "../ui/states";
import { BandTests } from "./report/BandTests";
import { CovariateLoss } from "./report/CovariateLoss";
import { ModelFit } from "./report/ModelFit";
import { Rates } from "./report/Rates";
import { Sites } from "./report/Sites";
import { Summary } from "./report/Summary";
import { sexOptions } from "./sexes";

const SUMMARY = { name: "summary", title: "Summary", Report: Summary, bySex: false };
/** Each is there if the study has the table of its name. */
const OF_TABLES = [
  { name: "homogeneity", title: "Tests of the bands", Report: BandTests, bySex: false },
  { name: "sites", title: "Sites and meta-analysis", Report: Sites, bySex: true },
  { name: "models", title: "Model fit", Report: ModelFit, bySex: false },
  { name: "covariate_loss", title: "Covariate loss", Report: CovariateLoss, bySex: false },
  { name: "rates", title: "Rates", Report: Rates, bySex: true },
];

export default function Reports({ study }: { study: Schemas["StudyStatus"] }) {
  const [params] = useAddress();
  const [settings, change] = useSettings();
  const choices = useChoices(study.id);
  const reports = [SUMMARY, ...OF_TABLES.filter(({ name }) => study.tables.includes(name))];
  const shown = reports.find(({ name }) => name === params.get("report")) ?? SUMMARY;
  const who = choices.data && whoIn(choices.data, settings);
  const names = choices.data?.investigations.map(({ name }) => name) ?? [];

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
        {shown !== SUMMARY && names.length > 1 && (
          <Select
            label="Investigation"
            data={names}
            value={who?.investigation ?? null}
            onChange={(name) => change({ investigation: name ?? undefined, sex: undefined })}
          />
        )}
        {shown.bySex && who && who.sexes.length > 1 && (
          <Select
            label="Sex"
            data={sexOptions(who.sexes)}
            value={who.sex}
            onChange={(sex) => change({ sex: sex as Sex })}
          />
        )}
        <ReportButton study={study} />
      </div>
      <Stack>
        {shown === SUMMARY ? (
          <Summary study={study} />
        ) : (
          <Loaded query={choices}>
            {() => (
              <shown.Report
                study={study}
                investigation={who?.investigation ?? settings.investigation}
                sex={shown.bySex ? who?.sex : undefined}
              />
            )}
          </Loaded>
        )}
      </Stack>
    </div>
  );
}
