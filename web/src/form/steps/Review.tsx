import { Alert, Anchor, List, Text } from "@mantine/core";
import { CircleAlert } from "lucide-react";
import { Fragment, type ReactNode } from "react";
import { Link } from "react-router";

import { describeChoice, useChoiceSummary } from "../../areas";
import { viewOf } from "../../studyTypes";
import { Failure, Warnings } from "../../ui/states";
import { counted } from "../../ui/words";
import { bringsExpected } from "../datasets";
import { readsFiles, studyOf } from "../draft";
import { Section } from "../fields";
import type { StepProps } from "../form";
import { addressOf, stepOf, STEPS, type Path } from "../navigation";
import { detailFacts, investigationFacts, methodFacts, type Facts } from "../summary";

export function Review({ form }: StepProps) {
  const { draft, dataset, check } = form;
  const study = studyOf(draft);
  return (
    <>
      {check.faults.length > 0 && (
        <Alert color="red" icon={<CircleAlert size={18} />} title="The study cannot run yet">
          <List size="sm" spacing={4} listStyleType="none" p={0}>
            {check.faults.map(({ path, message }, i) => (
              <List.Item key={i} style={{ overflowWrap: "anywhere" }}>
                <Anchor component={Link} to={addressOf(path)} inherit underline="always">
                  {STEPS[stepOf(path)]}
                </Anchor>
                {": "}
                {standingAlone(message, path)}
              </List.Item>
            ))}
          </List>
        </Alert>
      )}
      {check.error && (
        <Failure title="The study could not be checked" error={check.error} retry={check.again} />
      )}
      <Warnings warnings={check.warnings} />
      <div className="form-columns form-review">
        <Part title="Details" path={["name"]} facts={detailFacts(study, draft.project, dataset)} />
        {!readsFiles(draft) && <Area form={form} role="study" />}
        {!readsFiles(draft) && <Compared form={form} />}
        {study.investigations?.map((one, i) => (
          <Part
            key={i}
            title={`Investigation: ${one.name}`}
            path={["investigations", i]}
            facts={investigationFacts(one, dataset)}
          />
        ))}
        <Part title="Methods" path={["seed"]} facts={methodFacts(study)} />
      </div>
    </>
  );
}

/** Away from its field, "It should be…" must say what "it" is. */
function standingAlone(message: string, path: Path) {
  const field = path.filter((key) => typeof key === "string").join(" ");
  return message.replace(/^It /, () => `The value for ${field.replaceAll("_", " ")} `);
}

function Part(props: { title: string; path: Path; facts: Facts; children?: ReactNode }) {
  const { title, path, facts, children } = props;
  const change = (
    <Anchor component={Link} to={addressOf(path)} size="sm" aria-label={`Change ${title}`}>
      Change
    </Anchor>
  );
  return (
    <Section title={title} action={change}>
      <dl className="form-facts">
        {facts.map(
          ([term, value]) =>
            value && (
              <Fragment key={term}>
                <dt>{term}</dt>
                <dd>{value}</dd>
              </Fragment>
            ),
        )}
      </dl>
      {children}
    </Section>
  );
}

function Compared({ form }: StepProps) {
  const { comparison_rates: rates, investigations } = form.draft;
  const isGiven = bringsExpected(form.dataset, investigations[0]?.cases);
  if (!rates && !isGiven) return <Area form={form} role="comparison" />;
  const source = isGiven ? "The table of cases" : `The outside rates “${rates}”`;
  return <Part title="Expected counts" path={["comparison_rates"]} facts={[["From", source]]} />;
}

function Area({ form, role }: StepProps & { role: "study" | "comparison" }) {
  const { draft, dataset, error } = form;
  const field = `${role}_area` as const;
  const level = draft.study_area?.level;
  const choice = draft[field] ?? (level ? { level } : null);
  const sound = !error(field) && !error("study_area") && !error("investigations", 0, "cases");
  const cases = draft.investigations[0]?.cases;
  const summary = useChoiceSummary(sound ? dataset : undefined, cases, choice, draft.uploads, role);
  const found = sound ? summary.data : undefined;
  const size = ({ areas, people }: { areas: number; people: number | null }) =>
    counted(areas, "area") + (people === null ? "" : `, ${counted(people, "person", "people")}`);
  const banded = role === "study" && viewOf(draft).banded;
  const facts: Facts = [
    ["Chosen", choice ? describeChoice(choice) : "Nothing yet"],
    ["Holds", found && size(found) + (found.year ? ` in ${found.year}` : "")],
    ...(banded && found ? found.bands : []).map((band, i): Facts[0] => [
      `Band ${i + 1}`,
      size(band),
    ]),
  ];
  return (
    <Part title={STEPS[`${role}-area`]} path={[field]} facts={facts}>
      {sound && dataset && summary.isPending && (
        <Text size="sm" c="dimmed" role="status" data-loading>
          Counting…
        </Text>
      )}
      {sound && summary.error && <Failure error={summary.error} />}
      <Warnings warnings={found?.warnings ?? []} />
    </Part>
  );
}
