import { Checkbox, Group, Radio, Stack } from "@mantine/core";

import type { Schemas } from "../../api/client";
import { optionOf } from "../../studyTypes/declared";
import type { Sizing } from "../draft";
import { NumberField, Section } from "../fields";
import type { StepProps } from "../form";
import { SizeCalculator } from "./SizeCalculator";

const SIZINGS = [
  [
    "adaptive",
    "Adaptive",
    "Each filter grows until it holds enough expected cases, so all are equally precise.",
  ],
  ["fixed", "Fixed", "Every filter has the same radius."],
  [
    "existing",
    "Existing",
    "Each radius is the grid file's fifth column, as from an earlier result.",
  ],
] as const;

export function FilterFields({ form: { draft, change, error } }: StepProps) {
  const { filter, sizing } = draft;
  const edit = (changes: Schemas["FilterOptions"]) =>
    change((old) => ({ ...old, filter: { ...old.filter, ...changes } }));
  return (
    <Section title={optionOf(draft, "filter")?.title ?? ""}>
      <Radio.Group
        aria-label="How the filters are sized"
        value={sizing}
        onChange={(value) => change({ sizing: value as Sizing })}
      >
        <Stack gap="xs">
          {SIZINGS.map(([value, label, line]) => (
            <Radio key={value} value={value} label={label} description={line} />
          ))}
        </Stack>
      </Radio.Group>
      {sizing !== "existing" && (
        <Group align="flex-start" gap="xs" mb={4}>
          <NumberField
            key={sizing}
            label={sizing === "adaptive" ? "Expected cases in a filter" : "Radius in miles"}
            required
            w={220}
            value={filter?.[sizing]}
            onChange={(size) => edit({ [sizing]: size })}
            error={error("filter", sizing)}
          />
          {sizing === "adaptive" && <SizeCalculator onUse={(adaptive) => edit({ adaptive })} />}
        </Group>
      )}
      <Checkbox
        label="Selective"
        description="A filter sees only the records of its grid point's area class. Needs a grid file."
        checked={filter?.selective ?? false}
        onChange={(event) => edit({ selective: event.target.checked })}
      />
      <Checkbox
        label="External rates"
        description="Simulate as many cases as are expected, not as many as were observed."
        checked={filter?.external ?? false}
        onChange={(event) => edit({ external: event.target.checked })}
      />
    </Section>
  );
}
