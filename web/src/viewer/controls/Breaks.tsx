import { Button, Group, Input, NumberInput, SimpleGrid } from "@mantine/core";
import { Plus } from "lucide-react";
import { useId, useState } from "react";

import { isRising } from "../../results/classes";

interface Props {
  breaks: readonly number[];
  most: number;
  onChange: (breaks: number[]) => void;
}

/** A box for each break. They take effect on Enter, or on leaving a box. */
export function Breaks({ breaks, most, onChange }: Props) {
  const id = useId();
  const given = breaks.join();
  const [draft, setDraft] = useState<{ of: string; boxes: (number | string)[]; error?: string }>();
  if (draft && draft.of !== given) setDraft(undefined);
  const boxes: readonly (number | string)[] = draft?.boxes ?? breaks;

  function apply() {
    if (!draft) return;
    const typed = boxes.filter((box) => box !== "").map(Number);
    if (!typed.length) setDraft({ ...draft, error: "Give at least one break." });
    else if (!typed.every(Number.isFinite) || !isRising(typed)) {
      setDraft({ ...draft, error: "Each break must be above the one before it." });
    } else if (typed.join() !== given) onChange(typed);
  }

  return (
    <div role="group" aria-labelledby={id}>
      <Group justify="space-between">
        <Input.Label size="xs" labelElement="div" id={id}>
          Breaks
        </Input.Label>
        <Button
          variant="subtle"
          size="compact-xs"
          leftSection={<Plus size={12} />}
          disabled={boxes.length >= most}
          onClick={() => setDraft({ of: given, boxes: [...boxes, ""] })}
        >
          Add a break
        </Button>
      </Group>
      <SimpleGrid cols={4} spacing={6} verticalSpacing={6} my={4}>
        {boxes.map((box, i) => (
          <NumberInput
            key={i}
            size="xs"
            hideControls
            aria-label={`Break ${i + 1}`}
            value={box}
            error={!!draft?.error}
            onChange={(value) => setDraft({ of: given, boxes: boxes.with(i, value) })}
            onBlur={apply}
            onKeyDown={(event) => event.key === "Enter" && apply()}
          />
        ))}
      </SimpleGrid>
      {draft?.error ? (
        <Input.Error role="alert">{draft.error}</Input.Error>
      ) : (
        <Input.Description>
          A value on a break goes in the upper class. Empty a box to remove its break.
        </Input.Description>
      )}
    </div>
  );
}
