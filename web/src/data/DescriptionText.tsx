import { Button, Group, Textarea } from "@mantine/core";
import { useEffect, useState } from "react";

import { save } from "../ui/save";
import { Folded } from "./Contents";
import { textOf } from "./picked";

export const saveDescription = (text: string) => save(new Blob([text]), "dataset", "toml");

/** The description itself, for the few keys that the page has no control for. */
export function DescriptionText(props: { source: File | string; onEdit: (text: string) => void }) {
  const { source, onEdit } = props;
  const [read, setRead] = useState("");
  const [typed, setTyped] = useState<string | null>(null);
  useEffect(() => {
    // A file that cannot be read is reported where its description would be.
    if (source instanceof File) textOf(source).then(setRead, () => undefined);
  }, [source]);
  const text = typed ?? (source instanceof File ? read : source);
  return (
    <Folded title="See or edit the description as text">
      <Textarea
        aria-label="dataset.toml"
        value={text}
        onChange={(event) => setTyped(event.currentTarget.value)}
        rows={18}
        resize="vertical"
        spellCheck={false}
        styles={{ input: { fontFamily: "var(--mantine-font-family-monospace)", fontSize: 13 } }}
      />
      <Group gap="xs">
        <Button variant="default" disabled={typed === null} onClick={() => onEdit(text)}>
          Use this text
        </Button>
        <Button variant="subtle" onClick={() => saveDescription(text)}>
          Save this text
        </Button>
      </Group>
    </Folded>
  );
}
