import { Button, CloseButton, FileButton, Group, Input, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { Upload } from "lucide-react";
import { useRef, useState, type ReactNode } from "react";

import { upload } from "../api/upload";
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
  const forget = useRef<() => void>(null);
  const supply = useMutation({
    mutationFn: async (files: File[]) => {
      const ids = new Map<string, string>();
      for (const file of files) ids.set(file.name, (await upload(file, setShare)).id);
      return ids;
    },
    onSuccess: (ids) =>
      form.change((old) => {
        const names = [...ids.keys()];
        const main = names.find((name) => /\.shp$/i.test(name)) ?? names[0] ?? null;
        let next = old;
        for (const [name, id] of ids) next = withUpload(next, field, name, id);
        return withFile(next, field, main);
      }),
    onSettled: () => forget.current?.(),
  });
  const take = (chosen: File | File[] | null) => {
    const files = [chosen ?? []].flat();
    if (files.length) supply.mutate(files);
  };
  return (
    <FileButton onChange={take} multiple={field.endsWith("area")} resetRef={forget}>
      {(props) => (
        <Button
          {...props}
          variant="default"
          size="xs"
          aria-label={label}
          leftSection={<Upload size={14} />}
          disabled={supply.isPending}
        >
          {supply.isPending ? `Uploading, ${Math.round(100 * share)}%` : children}
        </Button>
      )}
    </FileButton>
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
