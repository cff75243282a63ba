import { useMemo } from "react";

import { useTable, type Table } from "../../results/tables";
import { Loaded } from "../../ui/states";
import { Forest, RISK } from "./Forest";
import { LongTable } from "./LongTable";
import { Section, type ReportProps } from "./Section";
import { rowsOf, SmallTable, type Heading } from "./SmallTable";

const POOLED: Heading[] = [
  ["Of", ({ grouping }) => (grouping === "site" ? "Sites" : "Groups of sites")],
  ["Number", "sites"],
  ["Pooled risk (95% limits)", RISK],
  ["τ²", "tau2"],
  ["I²", ({ i2 }) => (i2 === null ? "" : `${Math.round(100 * Number(i2))}%`)],
  ["Heterogeneity Q", "q"],
  ["Heterogeneity p", "p_heterogeneity"],
];
const GROUPINGS = { site: "Risk round each site", group: "Risk round each group of sites" };
const IN_THE_HEADING = ["investigation", "genders"];

export function Sites({ study, investigation, sex }: ReportProps) {
  const sites = useTable(study.id, "sites", { investigation, sex });
  const pooled = useTable(study.id, "meta_analysis", { investigation, sex });
  return (
    <Loaded query={sites}>
      {(sites) => (
        <Loaded query={pooled}>{(pooled) => <Report {...{ study, sites, pooled }} />}</Loaded>
      )}
    </Loaded>
  );
}

function Report({ study, sites, pooled }: ReportProps & { sites: Table; pooled: Table }) {
  const plots = useMemo(
    () =>
      Object.entries(GROUPINGS).map(([grouping, title]) => {
        const own = (table: Table) => rowsOf(table).filter((row) => row.grouping === grouping);
        return { title, sites: own(sites), pooled: own(pooled) };
      }),
    [sites, pooled],
  );
  return (
    <>
      {plots
        .filter((plot) => plot.sites.length)
        .map((plot) => (
          <Section
            key={plot.title}
            title={plot.title}
            help="All bands count together, and each area counts for its nearest site."
          >
            <Forest sites={plot.sites} pooled={plot.pooled} masked={study.masked} />
          </Section>
        ))}
      <Section
        title="Meta-analysis"
        help="The pooled risk is that of a typical site, allowing for sites to differ. Its limits are wide when there are few sites. I² is the share of the variation between sites that is beyond chance."
      >
        <SmallTable
          label="Pooled risks"
          rows={rowsOf(pooled)}
          headings={POOLED}
          masked={study.masked}
        />
      </Section>
      <Section title="Sites">
        <LongTable
          label="Sites"
          csvName={`${study.name} sites`}
          table={sites}
          without={IN_THE_HEADING}
        />
      </Section>
    </>
  );
}
