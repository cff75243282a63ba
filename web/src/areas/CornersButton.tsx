import { Button, Group, Modal, Textarea } from "@mantine/core";
import { useState, type ReactNode } from "react";

import type { Schemas } from "../api/client";
import { cornersIn, placeText } from "./typed";

interface Props {
  corners: readonly Schemas["Place"][];
  onChange: (corners: Schemas["Place"][]) => void;
  children: ReactNode;
}

/** Opens a polygon's corners as text, to type or paste. */
export function CornersButton({ corners, onChange, children }: Props) {
  const [text, setText] = useState<string>();
  const [error, setError] = useState<string>();
  const show = (next?: string) => (setText(next), setError(undefined));
  function use() {
    const read = cornersIn(text ?? "");
    if (typeof read === "string") return setError(read);
    show();
    onChange(read);
  }
  return (
    <>
      <Button size="xs" variant="default" onClick={() => show(corners.map(placeText).join("\n"))}>
        {children}
      </Button>
      <Modal
        opened={text !== undefined}
        onClose={() => show()}
        title="Corners of the polygon"
        centered
      >
        <Textarea
          label="Corners, in order"
          description="One to a line: latitude and longitude, “x 526500, y 179400”, or a postcode."
          placeholder="54.10, -6.20"
          rows={10}
          data-autofocus
          value={text ?? ""}
          error={error}
          onChange={(event) => show(event.currentTarget.value)}
        />
        <Group justify="flex-end" mt="md">
          <Button onClick={use}>Use these corners</Button>
        </Group>
      </Modal>
    </>
  );
}
