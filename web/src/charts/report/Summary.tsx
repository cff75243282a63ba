import { Box, Button, CopyButton, Stack, Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";

import { api, ok, type Schemas } from "../../api/client";
import { ofStudy, useDefinition } from "../../api/queries";
import { ageSpan } from "../../ui/words";
import { Loaded, Warnings } from "../../ui/states";
import { Section, type ReportProps } from "./Section";
import { SmallTable, type Heading } from "./SmallTable";

const useSummary = (id: number) =>
  useQuery({
    queryKey: ["summary", id],
    queryFn: () => ok(api.GET("/api/v1/studies/{study_id}/summary", { params: ofStudy(id) })),
    staleTime: Infinity,
  });

export function Summary({ study }: ReportProps) {
  return (
    <Loaded query={useSummary(study.id)} what="Summing up">
      {({ facts, outcomes, cautions, methods, warnings = [] }) => (
        <>
          <Section title="What was found">
            <Stack>
              {outcomes.map((outcome) => (
                <Outcome key={outcome.investigation ?? ""} {...outcome} />
              ))}
            </Stack>
          </Section>
          <Section title="Read it with care">
            <Stack gap="sm">
              <Warnings warnings={warnings} />
              <Notes notes={cautions} />
            </Stack>
          </Section>
          {outcomes.map(({ investigation, case_flow = [] }) =>
            case_flow.map((table) => (
              <PrintedTable
                key={`${investigation} ${table.caption}`}
                of={outcomes.length > 1 ? investigation : null}
                {...table}
              />
            )),
          )}
          <Section title="The study as it was asked for">
            <AsRun study={study} facts={facts} />
          </Section>
          <Section title="Methods" help="Worded for a paper." actions={<Copy text={methods} />}>
            <Text size="sm" style={{ overflowWrap: "anywhere" }}>
              {methods}
            </Text>
          </Section>
        </>
      )}
    </Loaded>
  );
}

function Outcome(outcome: Schemas["Outcome"]) {
  const { investigation, about, headline, sentences = [], beyond_chance, totals = [] } = outcome;
  const headings: Heading[] = [
    ["Sex", "genders"],
    [investigation ? "Person-years" : "Population", "population"],
    ["Observed", "observed"],
    ["Expected", "expected"],
    ["Observed over expected", "relative_risk"],
  ];
  const rows = totals.map((total) => ({
    ...total,
    genders: investigation ? total.genders : null,
    relative_risk: Number(total.observed) / Number(total.expected),
  }));
  return (
    <Stack gap="sm">
      <Box
        className="finding"
        data-beyond-chance={beyond_chance || undefined}
        data-no-verdict={outcome.no_verdict || undefined}
      >
        {investigation && (
          <Text size="sm" c="dimmed">
            <b>{investigation}</b> · {about}
          </Text>
        )}
        <Text fw={600} my={4}>
          {headline}
        </Text>
        <Text size="sm">{sentences.join(" ")}</Text>
        {outcome.doubts?.map(({ topic, text }) => (
          <Text key={text} size="sm" mt="xs" className="doubt">
            <b>{topic}.</b> {text}
          </Text>
        ))}
      </Box>
      {rows.length > 0 && (
        <SmallTable
          label={investigation ? `Totals of ${investigation}` : "Totals"}
          {...{ rows, headings }}
        />
      )}
    </Stack>
  );
}

function PrintedTable(props: Schemas["PrintedTable"] & { of?: string | null }) {
  const title = [props.caption, props.of].filter(Boolean).join(": ");
  return (
    <Section title={title} help={props.note}>
      <SmallTable
        label={title}
        naming={props.text_columns}
        headings={props.headings.map((heading, at) => [heading, (row) => String(row[at])])}
        rows={props.rows.map(({ cells }) => Object.fromEntries(cells.entries()))}
      />
    </Section>
  );
}

function Notes({ notes }: { notes: readonly Schemas["Note"][] }) {
  return (
    <dl className="notes">
      {notes.map(({ topic, text }) => (
        <div key={topic}>
          <dt>{topic}</dt>
          <dd>{text}</dd>
        </div>
      ))}
    </dl>
  );
}

const INVESTIGATION: Heading[] = [
  ["Investigation", "name"],
  ["Cases", "cases"],
  ["Codes", "codes"],
  ["Sex", "sex"],
  ["Ages", "ages"],
  ["Years", "years"],
  ["Covariates", "covariates"],
];

function AsRun({ study, facts }: ReportProps & { facts: Schemas["Note"][] }) {
  return (
    <Loaded query={useDefinition(study.id)}>
      {({ description, investigations = [] }) => (
        <Stack gap="sm">
          <Notes
            notes={description ? [{ topic: "Description", text: description }, ...facts] : facts}
          />
          {investigations.length > 0 && (
            <SmallTable
              label="Investigations"
              headings={INVESTIGATION}
              naming={INVESTIGATION.length}
              rows={investigations.map(({ name, cases, codes, sex, ages, years, covariates }) => ({
                name,
                cases,
                codes: !codes || codes.includes("%") ? "Any" : codes.join(", "),
                sex: { male: 1, female: 2, both: 3 }[sex ?? "both"],
                ages: ageSpan(ages),
                years: years ? [...new Set(years)].join("–") : "All",
                covariates: covariates?.join(", ") || "None",
              }))}
            />
          )}
        </Stack>
      )}
    </Loaded>
  );
}

function Copy({ text }: { text: string }) {
  return (
    <CopyButton value={text}>
      {({ copied, copy }) => (
        <Button variant="default" size="xs" onClick={copy}>
          {copied ? "Copied" : "Copy the methods"}
        </Button>
      )}
    </CopyButton>
  );
}
