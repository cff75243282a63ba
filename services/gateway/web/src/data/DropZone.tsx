import { Button, FileButton, Group, Paper, Stack, Text, ThemeIcon } from "@mantine/core";
import { FolderUp } from "lucide-react";
import { useRef, useState, type DragEvent } from "react";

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
  const buttons = (
    <Group gap="xs">
      <Choose folder primary={!compact} onPick={onPick} />
      <Choose onPick={onPick} />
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
          <Text size="sm" c="dimmed" mb="xs">
            It needs a dataset.toml. Only the files that it names are uploaded.
          </Text>
          {buttons}
        </Stack>
      )}
    </Paper>
  );
}

function Choose(props: { folder?: boolean; primary?: boolean; onPick: Props["onPick"] }) {
  const reset = useRef<() => void>(null);
  const pick = (files: File[]) => {
    if (files.length) props.onPick(chosen(files));
    // Otherwise choosing the same file again, after mending it, would do nothing.
    reset.current?.();
  };
  const inputProps = props.folder ? { type: "file", webkitdirectory: "" } : undefined;
  return (
    <FileButton multiple resetRef={reset} onChange={pick} inputProps={inputProps}>
      {(opens) => (
        <Button {...opens} variant={props.primary ? "filled" : "default"}>
          {props.folder ? "Choose a folder" : "Choose files"}
        </Button>
      )}
    </FileButton>
  );
}
