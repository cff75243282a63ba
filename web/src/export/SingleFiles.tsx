import { Anchor, Button, Group, Stack, Text } from "@mantine/core";
import { FileJson } from "lucide-react";

import type { Schemas } from "../api/client";
import { useDefinition } from "../api/queries";
import { Section } from "../charts/report/Section";
import { save } from "../ui/save";
import { ReportButton } from "./ReportButton";

export function SingleFiles({ study }: { study: Schemas["StudyStatus"] }) {
  const definition = useDefinition(study.id).data;
  const tables = study.tables.toSorted((a, b) => Number(b === "results") - Number(a === "results"));
  const saveStudy = () =>
    save(new Blob([JSON.stringify(definition, null, 2), "\n"]), study.name, "json5");
  return (
    <Section title="Single files">
      <Stack gap="sm">
        <Group gap="md" style={{ rowGap: 4 }}>
          {tables.map((name) => (
            <Anchor
              key={name}
              size="sm"
              href={`/api/v1/studies/${study.id}/tables/${name}`}
              download
            >
              {name}.csv
            </Anchor>
          ))}
        </Group>
        <ReportButton study={study} />
        <Button
          variant="default"
          leftSection={<FileJson size={16} />}
          disabled={!definition}
          onClick={saveStudy}
        >
          Save the study file
        </Button>
        {!study.masked && (
          <Text size="xs" c="dimmed">
            Small counts are not masked. They can identify patients, so check a file before you
            share it.
          </Text>
        )}
      </Stack>
    </Section>
  );
}
