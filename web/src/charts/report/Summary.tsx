import { Box, Button, CopyButton, Stack, Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";

import { api, ok, type Schemas } from "../../api/client";
import { ofStudy, useDefinition } from "../../api/queries";
import { printed } from "../../results/format";
import { ageSpan } from "../../ui/words";
import { Loaded, Warnings } from "../../ui/states";
import { SEXES } from "../sexes";
import { Section, type ReportProps } from "./Section";
import { SmallTable } from "./SmallTable";

const COUNT = { measure: "count", decimals: 0 } as const;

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
                <Outcome key={outcome.investigation ?? ""} {...outcome} masked={study.masked} />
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

function Outcome(outcome: Schemas["Outcome"] & { masked: boolean }) {
  const { investigation, about, headline, sentences = [], beyond_chance, totals = [] } = outcome;
  const people = investigation ? "Person-years" : "Population";
  const headings = ["Sex", people, "Observed", "Expected", "Observed over expected"];
  const rows = totals.map(({ genders, population, observed, expected }) => [
    (investigation && SEXES.find(({ code }) => code === genders)?.name) || "",
    printed(COUNT, population),
    printed(COUNT, observed),
    printed({ measure: "amount", decimals: 1, guarded: outcome.masked }, expected),
    printed({ measure: "ratio", decimals: 2 }, (observed ?? NaN) / (expected ?? NaN)),
  ]);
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
        headings={props.headings}
        rows={props.rows.map(({ cells }) => cells)}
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

const INVESTIGATION = ["Investigation", "Cases", "Codes", "Sex", "Ages", "Years", "Covariates"];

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
              rows={investigations.map(({ name, cases, codes, sex, ages, years, covariates }) => [
                name,
                cases,
                !codes || codes.includes("%") ? "Any" : codes.join(", "),
                SEXES.find(({ value }) => value === (sex ?? "both"))?.name ?? "",
                ageSpan(ages),
                years ? [...new Set(years)].join("–") : "All",
                covariates?.join(", ") || "None",
              ])}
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
