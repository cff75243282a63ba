import { CloseButton, Group, Input, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { Upload } from "lucide-react";

import { upload } from "../../api/upload";
import { ChooseFiles } from "../../ui/ChooseFiles";
import { withFile, withUpload } from "../files";
import type { StepProps } from "../form";

const sent = async (file: File) => [file.name, (await upload(file)).id] as const;

export function SatscanFiles({ form: { draft, change, error } }: StepProps) {
  const names = draft.satscan ?? [];
  const supply = useMutation({
    mutationFn: (files: File[]) => Promise.all(files.map(sent)),
    onSuccess: (uploads) =>
      change((old) =>
        uploads.reduce(
          (next, [name, id]) => withFile(withUpload(next, "satscan", name, id), "satscan", name),
          old,
        ),
      ),
  });
  return (
    <Input.Wrapper
      label="SaTScan's files"
      labelElement="div"
      description="A parameter file (.prm), with the case, control, population, coordinates and grid files that it names."
      error={error("satscan")}
    >
      <ChooseFiles
        takes="files"
        size="xs"
        my={6}
        aria-label="Choose SaTScan's files"
        leftSection={<Upload size={14} />}
        disabled={supply.isPending}
        onChoose={(files) => supply.mutate(files)}
      >
        {supply.isPending ? "Uploading" : "Choose"}
      </ChooseFiles>
      {names.map((name) => (
        <Group key={name} gap="xs" wrap="nowrap">
          <Text size="sm" style={{ overflowWrap: "anywhere" }}>
            {name}
          </Text>
          <CloseButton
            size="sm"
            aria-label={`Remove ${name}`}
            onClick={() => change({ satscan: names.filter((other) => other !== name) })}
          />
        </Group>
      ))}
    </Input.Wrapper>
  );
}
