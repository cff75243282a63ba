import { Stack, Table, Text, Title } from "@mantine/core";
import type { ReactNode } from "react";

import type { Schemas } from "../api/client";
import { Listing } from "../ui/Listing";
import { listed, whole } from "../ui/words";
import { sentence, strataOf, yearsOf } from "./words";

type Props = { dataset: Schemas["Dataset"] };

export function Section(props: { title: string; help?: string; children?: ReactNode }) {
  return (
    <Stack component="section" gap="xs">
      <div>
        <Title order={2}>{props.title}</Title>
        {props.help && (
          <Text size="sm" c="dimmed">
            {props.help}
          </Text>
        )}
      </div>
      {props.children}
    </Stack>
  );
}

/** What few will want to read, until they open it. */
export function Folded({ title, children }: { title: string; children: ReactNode }) {
  return (
    <details>
      <Text component="summary" size="sm" fw={550} style={{ cursor: "pointer" }}>
        {title}
      </Text>
      <Stack gap="xs" mt="xs">
        {children}
      </Stack>
    </details>
  );
}

/** A section that is one table, and nothing if that has no rows. */
function Listed(props: { title: string; help?: string; headings: string[]; rows: ReactNode[][] }) {
  const { title, help, headings, rows } = props;
  if (!rows.length) return null;
  return (
    <Section title={title} help={help}>
      <Listing label={title} headings={headings}>
        {rows.map((cells, row) => (
          <Table.Tr key={row}>
            {cells.map((cell, column) => (
              <Table.Td key={column} fw={column ? undefined : 550} valign="top">
                {cell}
              </Table.Td>
            ))}
          </Table.Tr>
        ))}
      </Listing>
    </Section>
  );
}

function noted(text: string, note: string | false) {
  return (
    <>
      {text}
      <Text size="xs" c="dimmed" fw={400}>
        {note}
      </Text>
    </>
  );
}

function tableRow(table: Schemas["TableSummary"]) {
  const { name, population, theme, level, total, rows, unmatched_rows: unmatched } = table;
  const people = table.holds_expected ? "Expected counts" : "Population";
  const kind = population ? `Cases in ${population}${theme ? ` · ${theme}` : ""}` : people;
  const amount = table.years.length > 1 ? "person-years" : "people";
  const unit = population ? "cases" : table.holds_expected ? "expected cases" : amount;
  return [
    noted(name, [kind, table.description].filter(Boolean).join(" · ")),
    level,
    yearsOf(table),
    strataOf(table),
    total === null ? "Withheld" : noted(whole(total), unit),
    rows === null
      ? "Withheld"
      : noted(whole(rows), !!unmatched && `${whole(unmatched)} in no area`),
  ];
}

export function Tables({ tables, help }: { tables: Schemas["TableSummary"][]; help?: string }) {
  return (
    <Listed
      title="Tables"
      help={help}
      headings={["Table", "Level", "Years", "Strata", "Total", "Rows"]}
      rows={tables.map(tableRow)}
    />
  );
}

export function Contents({ dataset }: Props) {
  return (
    <>
      <Tables tables={[...dataset.population, ...dataset.cases]} />
      <Listed
        title="Outside rates"
        help="A study can take its expected counts from these, in place of a comparison area."
        headings={["Rates", "Years", "Strata"]}
        rows={(dataset.rates ?? []).map((one) => [
          noted(one.name, one.description ?? false),
          one.years.length ? yearsOf(one) : "Every year",
          strataOf(one),
        ])}
      />
      <Listed
        title="Changed boundaries"
        help="A crosswalk carries the rows of earlier years from the old areas to today's."
        headings={["Level", "Old areas until", "Method"]}
        rows={(dataset.crosswalks ?? []).map((one) => [
          one.level,
          one.until,
          one.merge ? "Merged into areas that did not change" : "Counts shared out by weight",
        ])}
      />
      <Listed
        title="Covariates"
        help="A study can adjust for these. It cuts a continuous one into quantiles."
        headings={["Covariate", "Level", "Kind"]}
        rows={dataset.covariates.map((one) => [
          one.name,
          one.level,
          one.continuous ? "Continuous" : "Categorical",
        ])}
      />
      <Listed
        title="Code groups"
        help="A study can name a group in place of its codes."
        headings={["Group", "Codes"]}
        rows={Object.entries(dataset.code_groups).map(([name, codes]) => [name, listed(codes)])}
      />
    </>
  );
}

export function Quality({ dataset }: Props) {
  const title = "Quality report";
  if (dataset.quality.length) {
    return (
      <Listed
        title={title}
        help="These did not stop the load, but may bias a study."
        headings={["Table", "Check", "Finding"]}
        rows={dataset.quality.map((one) => [
          one.table,
          sentence(one.check.replaceAll("_", " ")),
          one.message,
        ])}
      />
    );
  }
  const help = dataset.loaded_by_you
    ? "The checks found no gaps or jumps between years, unknown codes, cases without a population, or missing covariates."
    : "Only whoever loaded the dataset sees its warnings and quality report, since they can quote records.";
  return <Section title={title} help={help} />;
}
