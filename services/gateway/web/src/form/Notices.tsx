import { Alert, Button, CloseButton, Group, Stack, Text } from "@mantine/core";
import { FileWarning, TriangleAlert } from "lucide-react";

import { Warnings } from "../ui/states";
import { SupplyButton } from "./FileInput";
import { FILE_FIELDS } from "./files";
import type { StepProps } from "./form";
import type { useDraft } from "./useDraft";

/** What concerns the draft as a whole, whatever the step. */
export function Notices({ form, editing }: StepProps & { editing: ReturnType<typeof useDraft> }) {
  const { kept, notice, undo, dismiss } = editing;
  const { missing } = form.check;
  return (
    <>
      {notice && (
        <Alert role="status" py={6}>
          <Group gap="xs" wrap="nowrap">
            <Text size="sm" flex={1} style={{ overflowWrap: "anywhere" }}>
              {notice.text}
            </Text>
            {notice.before && (
              <Button variant="default" size="compact-sm" onClick={undo}>
                Undo
              </Button>
            )}
            <CloseButton size="sm" aria-label="Dismiss" onClick={dismiss} />
          </Group>
        </Alert>
      )}
      <Warnings warnings={notice?.warnings ?? []} />
      {!kept && (
        <Alert color="yellow" py="xs" icon={<TriangleAlert size={18} />}>
          This browser&apos;s storage is full or switched off, so the draft will not survive a
          reload. Save it to a file.
        </Alert>
      )}
      {missing.length > 0 && (
        <Alert
          color="yellow"
          py="xs"
          icon={<FileWarning size={18} />}
          title="Files to supply again"
        >
          <Stack gap={6}>
            <Text size="sm">
              A study names its files without holding them, and an upload lasts a day.
            </Text>
            {missing.map(({ field, name }) => (
              <Group key={field} gap="xs">
                <SupplyButton form={form} field={field} label={`Supply ${name}`}>
                  Supply
                </SupplyButton>
                <Text size="sm" flex={1} style={{ overflowWrap: "anywhere" }}>
                  <b>{name}</b>, for {FILE_FIELDS[field].what}
                  {/\.shp$/i.test(name) && ". Choose its .dbf, .shx and .prj with it"}
                </Text>
              </Group>
            ))}
          </Stack>
        </Alert>
      )}
    </>
  );
}
