import {
  Radio,
  Group,
  SegmentedControl,
  Select,
  SimpleGrid,
  Text,
  Textarea,
  TextInput,
} from "@mantine/core";

import { viewOf } from "../../studyTypes";
import { optionOf, studyTypes } from "../../studyTypes/declared";
import { Failure } from "../../ui/states";
import { withType } from "../datasets";
import { readsFiles, readsSatscan, takesRecords, type Draft, type Study } from "../draft";
import { typeBar } from "../faults";
import { HELP_BELOW, Section } from "../fields";
import { FileInput } from "../FileInput";
import type { StepProps } from "../form";
import { DatasetFields } from "./DatasetFields";
import { SatscanFiles } from "./SatscanFiles";

const SOURCES = [
  { value: "dataset", label: "A dataset" },
  { value: "files", label: "DMAP files" },
];
const SATSCAN = { value: "satscan", label: "SaTScan files" };

export function Details({ form }: StepProps) {
  const { draft, change, error } = form;
  const types = studyTypes().map((one) => ({ ...one, Icon: viewOf({ type: one.name }).Icon }));
  const typeError = error("type");
  return (
    <>
      <Section title="Type of study">
        <Radio.Group
          aria-label="Type of study"
          value={draft.type}
          onChange={(type) => change((old) => withType(old, type as Study["type"]))}
        >
          <SimpleGrid cols={{ base: 1, xs: 2, md: 4 }} spacing="sm">
            {types.map(({ name: type, Icon, title, question }) => (
              <Radio.Card key={type} value={type} className="form-type">
                <Group gap="xs" w="100%" wrap="nowrap">
                  <Icon size={20} color="var(--mantine-primary-color-filled)" aria-hidden />
                  <Text fw={600} size="sm" flex={1}>
                    {title}
                  </Text>
                  <Radio.Indicator size="xs" />
                </Group>
                <Text size="sm" c="dimmed">
                  {question}
                </Text>
                {typeBar({ ...draft, type }, form) && (
                  <Text size="xs" c="yellow.8" fw={600}>
                    Only with DMAP files, because small counts are masked for you.
                  </Text>
                )}
              </Radio.Card>
            ))}
          </SimpleGrid>
        </Radio.Group>
        {typeError && <Failure error={typeError} />}
      </Section>
      <div className="form-columns">
        <About form={form} />
        <Section
          title="Data"
          action={
            takesRecords(draft) && (
              <SegmentedControl
                aria-label="Source of the data"
                size="xs"
                my={-6}
                data={optionOf(draft, "scan") ? [...SOURCES, SATSCAN] : SOURCES}
                value={readsFiles(draft) && !readsSatscan(draft) ? "files" : draft.source}
                onChange={(source) => change({ source: source as Draft["source"] })}
              />
            )
          }
        >
          {readsSatscan(draft) ? (
            <SatscanFiles form={form} />
          ) : readsFiles(draft) ? (
            <FileInput
              form={form}
              field="diseasepop"
              label="Disease-population file"
              none="No file chosen"
            >
              A row for each place, with or without a header: id, latitude, longitude, cases,
              expected cases, population and, if you like, an area class. Text, CSV or Excel.
              {optionOf(draft, "filter") && " A grid file of your own goes under Methods."}
            </FileInput>
          ) : (
            <DatasetFields form={form} />
          )}
        </Section>
      </div>
    </>
  );
}

function About({ form: { draft, me, change, error } }: StepProps) {
  const project = {
    label: "Project",
    description: "Its members will see the study too.",
    placeholder: "None: only you",
    inputWrapperOrder: HELP_BELOW,
    error: error("project"),
  };
  const projects = [...new Set([...me.projects, ...(draft.project ? [draft.project] : [])])];
  return (
    <Section title="About the study">
      <TextInput
        label="Name"
        required
        maxLength={500}
        value={draft.name}
        onChange={(event) => change({ name: event.target.value })}
        error={error("name")}
      />
      <Textarea
        label="Description"
        placeholder="For the report"
        rows={2}
        resize="vertical"
        maxLength={20_000}
        value={draft.description ?? ""}
        onChange={(event) => change({ description: event.target.value })}
        error={error("description")}
      />
      {me.role === "owner" ? (
        <TextInput
          {...project}
          value={draft.project ?? ""}
          onChange={(event) => change({ project: event.target.value.trim() || null })}
        />
      ) : (
        projects.length > 0 && (
          <Select
            {...project}
            data={[{ value: "", label: project.placeholder }, ...projects]}
            value={draft.project ?? ""}
            onChange={(name) => change({ project: name || null })}
          />
        )
      )}
    </Section>
  );
}
