import { CloseButton, Group, Input, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { Upload } from "lucide-react";
import { useState, type ReactNode } from "react";

import { sendFiles } from "../areas";
import { ChooseFiles } from "../ui/ChooseFiles";
import { FILE_FIELDS, fileIn, withFile, withUpload, type FileField } from "./files";
import type { StepProps } from "./form";

interface Props extends StepProps {
  field: FileField;
  label: string;
  children: ReactNode;
}

/** Uploads a file, or a shapefile's parts, and names it in the field. */
export function SupplyButton({ form, field, label, children }: Props) {
  const [share, setShare] = useState(0);
  const supply = useMutation({
    mutationFn: (files: File[]) => sendFiles(files, setShare),
    onSuccess: ({ file, uploads }) =>
      form.change((old) => {
        let next = old;
        for (const [name, id] of Object.entries(uploads)) next = withUpload(next, field, name, id);
        return withFile(next, field, file);
      }),
  });
  return (
    <ChooseFiles
      takes={field.endsWith("area") ? "files" : "file"}
      size="xs"
      aria-label={label}
      leftSection={<Upload size={14} />}
      disabled={supply.isPending}
      onChoose={(files) => supply.mutate(files)}
    >
      {supply.isPending ? `Uploading, ${Math.round(100 * share)}%` : children}
    </ChooseFiles>
  );
}

/** `children` describe the file, and `none` says what having none means. */
export function FileInput({ form, field, label, none, children }: Props & { none: string }) {
  const name = fileIn(form.draft, field);
  const lower = label.toLowerCase();
  return (
    <Input.Wrapper
      label={label}
      labelElement="div"
      description={children}
      error={form.error(...FILE_FIELDS[field].path)}
    >
      <Group gap="xs" my={6} wrap="nowrap">
        <SupplyButton form={form} field={field} label={`Choose the ${lower}`}>
          Choose
        </SupplyButton>
        <Text size="sm" c={name ? undefined : "dimmed"} style={{ overflowWrap: "anywhere" }}>
          {name ?? none}
        </Text>
        {name && (
          <CloseButton
            size="sm"
            aria-label={`Remove the ${lower}`}
            onClick={() => form.change((old) => withFile(old, field, null))}
          />
        )}
      </Group>
    </Input.Wrapper>
  );
}
