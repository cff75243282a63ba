import { ActionIcon, Button, Group, Input, SimpleGrid, TextInput } from "@mantine/core";
import { Plus, X } from "lucide-react";
import { useState } from "react";

import { MOST_BANDS, MOST_RADIUS_KM } from "./choices";
import { useChooser } from "./context";
import { numberIn } from "./typed";
import { Swatch } from "./Swatch";

interface Kind {
  title: string;
  /** What one of them is called. */
  one: string;
  fault: (value: number, before: number | undefined) => string | undefined;
  next: (last: number, before: number | undefined) => number;
}

export const RADII: Kind = {
  title: "Outer radius of each band (km)",
  one: "Radius",
  fault(km, before = 0) {
    if (km <= 0 || km > MOST_RADIUS_KM)
      return "A radius is in kilometres, above 0 and up to 1,000.";
    return km > before ? undefined : "Each radius must be larger than the one before.";
  },
  next: (last) => Math.min(last * 2, MOST_RADIUS_KM),
};

export const CUTOFFS: Kind = {
  title: "Lowest value in each band",
  one: "Cut-off",
  fault: (cut, before = Infinity) =>
    cut < before ? undefined : "Each cut-off must be lower than the one before.",
  next: (last, before) => Number((last - ((before ?? last + 1) - last)).toPrecision(6)),
};

function faultIn(texts: readonly string[], kind: Kind) {
  const values = texts.map(numberIn);
  for (const [at, value] of values.entries()) {
    const why = Number.isNaN(value)
      ? "Write a number, such as 2.5."
      : kind.fault(value, values[at - 1]);
    if (why) return { at, why };
  }
}

interface Props {
  kind: Kind;
  values: readonly number[];
  onChange: (values: number[]) => void;
}

/** A change counts once the field is left, and only if all the limits are then in order. */
export function BandLimits({ kind, values, onChange }: Props) {
  const { banded } = useChooser();
  const [draft, setDraft] = useState<{ of: string; texts: string[]; checked: boolean }>();
  const typing = draft?.of === values.join() ? draft : undefined;
  const texts = typing?.texts ?? values.map(String);
  const fault = typing?.checked ? faultIn(texts, kind) : undefined;

  function commit(next: string[]) {
    if (faultIn(next, kind)) return setDraft({ of: values.join(), texts: next, checked: true });
    setDraft(undefined);
    if (next.map(numberIn).join() !== values.join()) onChange(next.map(numberIn));
  }

  return (
    <Input.Wrapper
      size="xs"
      labelElement="div"
      label={banded || texts.length > 1 ? kind.title : kind.one + (kind === RADII ? " (km)" : "")}
      error={fault && `${fault.why} Until then the bands stay as they were.`}
    >
      <SimpleGrid cols={3} spacing={6} verticalSpacing={6} my={4}>
        {texts.map((text, i) => (
          <TextInput
            key={i}
            size="xs"
            inputMode="decimal"
            aria-label={`${kind.one} of band ${i + 1}`}
            value={text}
            error={fault?.at === i}
            leftSection={<Swatch band={i + 1} />}
            rightSection={
              texts.length > 1 && (
                <ActionIcon
                  size="xs"
                  variant="subtle"
                  color="gray.7"
                  aria-label={`Remove band ${i + 1}`}
                  onClick={() => commit(texts.toSpliced(i, 1))}
                >
                  <X size={12} />
                </ActionIcon>
              )
            }
            onChange={({ currentTarget }) =>
              setDraft({
                of: values.join(),
                texts: texts.with(i, currentTarget.value),
                checked: false,
              })
            }
            onBlur={() => commit(texts)}
            onKeyDown={({ key }) => key === "Enter" && commit(texts)}
          />
        ))}
        {(!texts.length || (banded && texts.length < MOST_BANDS)) && (
          <Group h={30}>
            <Button
              size="compact-xs"
              variant="subtle"
              leftSection={<Plus size={12} />}
              onClick={() =>
                commit([...texts, String(kind.next(values.at(-1) ?? 1, values.at(-2)))])
              }
            >
              Add band
            </Button>
          </Group>
        )}
      </SimpleGrid>
    </Input.Wrapper>
  );
}
