import { Anchor, MultiSelect, SimpleGrid, Text } from "@mantine/core";
import { useState } from "react";

import { sameName } from "../../areas";
import { optionOf } from "../../studyTypes/declared";
import { HELP_BELOW, NumberField, Section } from "../fields";
import type { StepProps } from "../form";
import { deviationsOf } from "../model";
import { defaultOf } from "../options";
import { DEVIATIONS } from "../wording";

type Name = keyof typeof DEVIATIONS | "spatial_share";

const MOST_COVARIATES = 20;

export function RegressionFields({ form: { draft, dataset, change, error } }: StepProps) {
  const known = dataset?.covariates.map(({ name }) => name) ?? [];
  const spelt = (name: string) => known.find((one) => sameName(one, name)) ?? name;
  const value = [...new Set(draft.regression?.map(spelt))];
  const data = [...new Set([...known, ...value])];
  return (
    <Section title={optionOf(draft, "regression")?.title ?? ""}>
      <MultiSelect
        label="Estimate the effects of"
        description="Each effect allows for the others, and the first leads the report. It needs BYM2. Do not also adjust an investigation for these."
        inputWrapperOrder={HELP_BELOW}
        placeholder={
          value.length ? undefined : data.length ? "None" : "The dataset has no covariates"
        }
        disabled={!data.length}
        maxValues={MOST_COVARIATES}
        {...{ data, value }}
        onChange={(names) =>
          change(
            names.length ? { regression: names, smoothing: "bym2" } : { regression: undefined },
          )
        }
        error={error("regression")}
      />
    </Section>
  );
}

/** They seldom need changing, so they are shown only on request, or if one is set or wrong. */
export function Bym2Priors({ form: { draft, change, error } }: StepProps) {
  const [asked, setAsked] = useState(false);
  const usual = defaultOf(draft, "priors");
  const names = [...Object.keys(DEVIATIONS), "spatial_share"] as Name[];
  const used: Name[] = draft.smoothing === "bym2" ? [...deviationsOf(draft), "spatial_share"] : [];
  const shown = names.filter((name) => used.includes(name) || error("priors", name));
  const partsOf = (priors: typeof usual, name: Name) =>
    (priors?.[name] ?? {}) as Record<string, number | undefined>;
  const isSet = (name: Name) =>
    Object.entries(partsOf(draft.priors, name)).some(
      ([part, value]) => value !== undefined && value !== partsOf(usual, name)[part],
    );

  function field(name: Name, part: string, label: string) {
    const prior = partsOf(draft.priors, name);
    return (
      <NumberField
        key={`${name} ${part}`}
        label={label}
        placeholder={String(partsOf(usual, name)[part])}
        value={prior[part]}
        onFocus={() => setAsked(true)}
        onChange={(value) =>
          change({ priors: { ...draft.priors, [name]: { ...prior, [part]: value } } })
        }
        error={error("priors", name, part)}
      />
    );
  }

  if (!shown.length) return null;
  if (!asked && !shown.some(isSet)) {
    return (
      <Anchor component="button" size="sm" mr="auto" onClick={() => setAsked(true)}>
        Set the priors
      </Anchor>
    );
  }
  return (
    <>
      <Text size="xs" c="dimmed" mt="xs">
        Each standard deviation of log risk, σ, is above a limit with a small probability. A lower
        limit smooths harder. The share of the variation that is spatial has a beta prior.
      </Text>
      <SimpleGrid cols={2} spacing="sm">
        {shown.flatMap((name) =>
          name === "spatial_share"
            ? ["a", "b"].map((part) => field(name, part, `Spatial share: ${part}`))
            : [
                field(name, "above", `${DEVIATIONS[name]}: limit of σ`),
                field(name, "probability", `${DEVIATIONS[name]}: probability`),
              ],
        )}
      </SimpleGrid>
    </>
  );
}
