import { Button, CloseButton, Group, Input, Select, SimpleGrid, Text } from "@mantine/core";
import { Plus } from "lucide-react";

import type { Schemas } from "../../api/client";
import { named } from "../datasets";
import { HELP_BELOW, NumberField } from "../fields";
import type { StepProps } from "../form";
import { STANDARDS } from "../wording";

type Weight = Schemas["StandardAge"];

export function RatesFields({ form: { draft, dataset, change, error } }: StepProps) {
  const { rates } = draft;
  const weights = rates?.weights ?? [];
  const chosen = rates ? (rates.standard ?? "own") : "none";
  const setWeights = (next: Weight[]) => change({ rates: { weights: next } });

  function choose(standard: string | null) {
    if (standard === "none") return change({ rates: null });
    if (standard !== "own") return change({ rates: { standard } as Schemas["Rates"] });
    const ages = named(dataset?.cases, draft.investigations[0]?.cases)?.age_groups ?? [0];
    // Published standards are in fives, whatever the table's youngest groups.
    const starts = ages.filter((age, i) => i === 0 || age % 5 === 0);
    setWeights(starts.map((from_age) => ({ from_age, weight: 0 })));
  }

  const cell = (one: Weight, i: number, key: keyof Weight) => ({
    size: "xs",
    flex: 1,
    placeholder: "0",
    value: key === "weight" ? one.weight || undefined : one.from_age,
    onChange: (value = 0) => setWeights(weights.with(i, { ...one, [key]: value })),
    error: !!error("rates", "weights", i, key),
  });

  return (
    <>
      <Select
        label="Standard population"
        description="Adds directly standardised rates, which can be compared between areas."
        inputWrapperOrder={HELP_BELOW}
        data={Object.entries(STANDARDS).map(([value, label]) => ({ value, label }))}
        value={chosen}
        onChange={choose}
        error={chosen !== "own" && error("rates")}
      />
      {chosen === "own" && (
        <>
          <Text size="xs" c="dimmed">
            Each group&apos;s youngest age, and its weight in any unit. The last group has no upper
            limit.
          </Text>
          <SimpleGrid cols={{ base: 2, xs: 3 }} spacing="md" verticalSpacing={6}>
            {weights.map((one, i) => (
              <Group key={i} gap={4} wrap="nowrap">
                <NumberField
                  aria-label={`Youngest age of group ${i + 1}`}
                  allowDecimal={false}
                  variant="filled"
                  maw={52}
                  {...cell(one, i, "from_age")}
                />
                <NumberField aria-label={`Weight of group ${i + 1}`} {...cell(one, i, "weight")} />
                <CloseButton
                  size="sm"
                  aria-label={`Remove group ${i + 1}`}
                  onClick={() => setWeights(weights.toSpliced(i, 1))}
                />
              </Group>
            ))}
            <Button
              variant="subtle"
              size="xs"
              leftSection={<Plus size={14} />}
              onClick={() =>
                setWeights([
                  ...weights,
                  { from_age: (weights.at(-1)?.from_age ?? -5) + 5, weight: 0 },
                ])
              }
            >
              Add a group
            </Button>
          </SimpleGrid>
          {error("rates") && <Input.Error>{error("rates")}</Input.Error>}
        </>
      )}
    </>
  );
}
