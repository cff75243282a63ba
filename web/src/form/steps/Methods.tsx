import { Button, Radio, SimpleGrid, Stack, Text } from "@mantine/core";

import { viewOf } from "../../studyTypes";
import { optionOf } from "../../studyTypes/declared";
import { Failure } from "../../ui/states";
import { bringsExpected } from "../datasets";
import { readsFiles, studyOf, valueOf, type Draft } from "../draft";
import { NumberField, Section } from "../fields";
import type { StepProps } from "../form";
import { defaultOf, plainOptions, unusedOptions } from "../options";
import { SMOOTHINGS } from "../wording";
import { FilterFields } from "./FilterFields";
import { GridPreview } from "./GridPreview";
import { Bym2Priors, RegressionFields } from "./ModelFields";
import { OptionField } from "./OptionField";
import { PeriodFields } from "./PeriodFields";
import { RatesFields } from "./RatesFields";
import { ScanFields } from "./ScanFields";

export function Methods({ form }: StepProps) {
  const { draft } = form;
  const standardising = !readsFiles(draft) && <Standardising form={form} />;
  const uses = (option: string) => !!optionOf(draft, option);
  const rest = (
    <>
      {uses("smoothing") && <Smoothing form={form} />}
      {uses("scan") && <ScanFields form={form} />}
      {uses("simulations") && <Simulations form={form} />}
      <Others form={form} />
      <Leftovers form={form} />
    </>
  );
  if (uses("filter")) {
    return (
      <div className="form-columns">
        <Stack gap="sm">
          <FilterFields form={form} />
          {rest}
        </Stack>
        <div className="form-step">
          <GridPreview form={form} />
          {standardising}
        </div>
      </div>
    );
  }
  return (
    <div className="form-columns">
      <div className="form-step">{rest}</div>
      <div className="form-step">
        {uses("periods") && <PeriodFields form={form} />}
        {uses("regression") && <RegressionFields form={form} />}
        {standardising}
      </div>
    </div>
  );
}

function Others({ form }: StepProps) {
  const options = plainOptions(form.draft, readsFiles(form.draft)).filter(
    (one) => !one.standardises,
  );
  if (!options.length) return null;
  return (
    <Section title="Other options">
      {options.map((option) => (
        <OptionField key={option.name} {...{ form, option }} />
      ))}
    </Section>
  );
}

/** A wrong value that was given for another type of study has no field in which to be mended. */
function Leftovers({ form: { draft, change, error } }: StepProps) {
  const key = unusedOptions(draft).find(({ name }) => error(name))?.name;
  if (!key) return null;
  return (
    <Section title="Left from another type of study">
      <Failure title={`The ${key}`} error={error(key) ?? ""} />
      <Button variant="default" mr="auto" onClick={() => change({ [key]: undefined })}>
        Clear the {key}
      </Button>
    </Section>
  );
}

function Smoothing({ form }: StepProps) {
  const { draft, change, error } = form;
  const { smoothing } = draft;
  const title = optionOf(draft, "smoothing")?.title ?? "";
  return (
    <Section title={title}>
      <Radio.Group
        aria-label={title}
        value={smoothing ?? "none"}
        onChange={(value) =>
          change({ smoothing: value === "none" ? null : (value as Draft["smoothing"]) })
        }
      >
        <Stack gap="sm">
          {Object.entries(SMOOTHINGS).map(([value, [label, line]]) => (
            <Radio key={value} value={value} label={label} description={line} />
          ))}
        </Stack>
      </Radio.Group>
      {error("smoothing") && <Failure error={error("smoothing") ?? ""} />}
      <Bym2Priors form={form} />
      {smoothing && smoothing !== "bym2" && (
        <Text size="xs" c="dimmed" mt="xs">
          Each effect&apos;s precision has a gamma prior. The default smooths hard when cases are
          few; shape 1 and rate 0.05 expect more variation.
        </Text>
      )}
      <Prior form={form} effect="spatial" used={smoothing === "car" || smoothing === "bym"} />
      <Prior form={form} effect="independent" used={smoothing === "het" || smoothing === "bym"} />
    </Section>
  );
}

function Prior({
  form,
  effect,
  used,
}: StepProps & { effect: "spatial" | "independent"; used: boolean }) {
  const { draft, change, error } = form;
  const prior = draft.priors?.[effect];
  if (!used && !error("priors", effect)) return null;
  return (
    <SimpleGrid cols={2} spacing="sm">
      {(["shape", "rate"] as const).map((part) => (
        <NumberField
          key={part}
          label={`${effect === "spatial" ? "Spatial" : "Independent"} prior: ${part}`}
          placeholder={String(defaultOf(draft, "priors")?.[effect]?.[part])}
          value={prior?.[part]}
          onChange={(value) =>
            change({ priors: { ...draft.priors, [effect]: { ...prior, [part]: value } } })
          }
          error={error("priors", effect, part)}
        />
      ))}
    </SimpleGrid>
  );
}

function Standardising({ form }: StepProps) {
  const { draft, dataset } = form;
  const isGiven = bringsExpected(dataset, draft.investigations[0]?.cases);
  const options = plainOptions(draft, false).filter(({ standardises }) => standardises);
  // Such counts take none of these, but one that was set must be there to be cleared.
  const isShown = (name: string) => !isGiven || !!valueOf(draft, name);
  const rates = draft.comparison_rates ? "outside" : "comparison area's";
  const isPermuted = studyOf(draft).scan?.model === "permutation";
  const source = isPermuted ? "come from the cases alone" : `are at the ${rates} rates`;
  return (
    <Section title="Standardisation">
      <Text size="sm" c="dimmed">
        {isGiven
          ? "Expected counts come with the cases, and are used as they are."
          : `Expected counts ${source}. They allow for age and sex where the data has them, and for any covariates.`}
      </Text>
      {options.map(
        (option) => isShown(option.name) && <OptionField key={option.name} {...{ form, option }} />,
      )}
      {optionOf(draft, "rates") && isShown("rates") && <RatesFields form={form} />}
    </Section>
  );
}

function Simulations({ form }: StepProps) {
  const { title = "Significance", help } = viewOf(form.draft).testing ?? {};
  return (
    <Section title={title}>
      {help && (
        <Text size="sm" c="dimmed">
          {help}
        </Text>
      )}
      <SimpleGrid cols={2} spacing="sm">
        <OptionField form={form} option={optionOf(form.draft, "simulations")} />
        <OptionField form={form} option={optionOf(form.draft, "seed")} />
      </SimpleGrid>
    </Section>
  );
}
