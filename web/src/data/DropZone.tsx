import { Group, Paper, Stack, Text, ThemeIcon } from "@mantine/core";
import { FolderUp } from "lucide-react";
import { useState, type DragEvent } from "react";

import { ChooseFiles } from "../ui/ChooseFiles";
import { tell } from "../ui/messages";
import { chosen, dropped, type Picked } from "./picked";

interface Props {
  /** Files have been picked already, so it takes one line. */
  compact: boolean;
  onPick: (picked: Picked) => void;
}

export function DropZone({ compact, onPick }: Props) {
  const [over, setOver] = useState(false);
  const hover = (event: DragEvent) => {
    event.preventDefault();
    setOver(event.type === "dragover");
  };
  const drop = (event: DragEvent) => {
    hover(event);
    dropped(event.dataTransfer).then(onPick, (error: Error) => tell("error", error.message));
  };
  const pick = (files: File[]) => onPick(chosen(files));
  const buttons = (
    <Group gap="xs">
      <ChooseFiles takes="folder" variant={compact ? "default" : "filled"} onChoose={pick}>
        Choose a folder
      </ChooseFiles>
      <ChooseFiles takes="files" onChoose={pick}>
        Choose files
      </ChooseFiles>
    </Group>
  );
  return (
    <Paper
      data-testid="drop-zone"
      px="md"
      py={compact ? "sm" : 48}
      bg={over ? "sea.0" : undefined}
      bd={`1.5px dashed var(--mantine-color-${over ? "sea-6" : "gray-4"})`}
      onDragOver={hover}
      onDragLeave={hover}
      onDrop={drop}
    >
      {compact ? (
        <Group justify="space-between" gap="xs">
          <Text size="sm" c="dimmed">
            Drop more files here, or one that you have mended.
          </Text>
          {buttons}
        </Group>
      ) : (
        <Stack align="center" gap="xs" ta="center">
          <ThemeIcon variant="light" size={44} radius="xl">
            <FolderUp size={22} />
          </ThemeIcon>
          <Text fw={600}>Drop your dataset's folder here</Text>
          <Text size="sm" c="dimmed" mb="xs" maw={520}>
            If it has a dataset.toml, only the files that it names are uploaded. If not, its tables
            and boundaries are uploaded, and a description is drafted for you to confirm.
          </Text>
          {buttons}
        </Stack>
      )}
    </Paper>
  );
}
