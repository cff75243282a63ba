import { Alert, Group, Stack, Text } from "@mantine/core";
import { FileWarning, TriangleAlert } from "lucide-react";

import { Warnings } from "../ui/states";
import { SupplyButton } from "./FileInput";
import { FILE_FIELDS } from "./files";
import type { StepProps } from "./form";
import type { Notice } from "./useDraft";

/** What concerns the draft as a whole, whatever the step. */
export function Notices({ form, kept, notice }: StepProps & { kept: boolean; notice?: Notice }) {
  const { missing } = form.check;
  return (
    <>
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
