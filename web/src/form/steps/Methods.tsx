import { Button, Checkbox, Radio, SimpleGrid, Stack, Text } from "@mantine/core";

import { Failure } from "../../ui/states";
import { readsFiles, seeksClusters, type Draft } from "../draft";
import { HELP_BELOW, NumberField, Section } from "../fields";
import type { StepProps } from "../form";
import { DEFAULTS, percent, SMOOTHINGS } from "../wording";
import { FilterFields } from "./FilterFields";
import { GridPreview } from "./GridPreview";
import { RatesFields } from "./RatesFields";

export function Methods({ form }: StepProps) {
  const { draft } = form;
  const standardising = !readsFiles(draft) && <Standardising form={form} />;
  if (draft.type === "spatial_filter") {
    return (
      <div className="form-columns">
        <Stack gap="sm">
          <FilterFields form={form} />
          <Simulations form={form} />
          <Leftovers form={form} />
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
      {draft.type === "disease_mapping" && <Smoothing form={form} />}
      {draft.type === "cluster_scan" && <Scan form={form} />}
      {draft.type !== "disease_mapping" && <Simulations form={form} />}
      {standardising}
      <Leftovers form={form} />
    </div>
  );
}

/** A wrong value that was given for another type of study has no field in which to be mended. */
function Leftovers({ form: { draft, change, error } }: StepProps) {
  const unshown = draft.type === "disease_mapping" ? ["simulations", "seed"] : ["priors"];
  const key = unshown.find((one) => error(one));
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
  const { draft, change } = form;
  const { smoothing } = draft;
  return (
    <Section title="Smoothing">
      <Radio.Group
        aria-label="Smoothing"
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
      {smoothing && (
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
          placeholder={String(DEFAULTS[part])}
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
  const { draft, change } = form;
  return (
    <Section title="Standardisation">
      <Text size="sm" c="dimmed">
        Expected counts always allow for age, and for any covariates, at the comparison area&apos;s
        rates.
      </Text>
      <Checkbox
        label="Pool the sexes"
        description="Standardise both sexes together, as the RIF does. Their results are then not adjusted for sex."
        checked={draft.pool_sexes ?? false}
        onChange={(event) => change({ pool_sexes: event.target.checked })}
      />
      {!seeksClusters(draft) && <RatesFields form={form} />}
    </Section>
  );
}

function Scan({ form: { draft, change, error } }: StepProps) {
  const share = draft.scan?.max_share;
  return (
    <Section title="Scan">
      <NumberField
        label="Largest cluster, in % of the expected cases"
        description="Circles grow up to this share. A smaller one is quicker, and finds more local clusters."
        inputWrapperOrder={HELP_BELOW}
        placeholder={String(percent(DEFAULTS.max_share))}
        value={share && percent(share)}
        onChange={(value) =>
          change({ scan: { max_share: value && Number((value / 100).toPrecision(12)) } })
        }
        error={error("scan")}
      />
    </Section>
  );
}

function Simulations({ form: { draft, change, error } }: StepProps) {
  const field = (key: "simulations" | "seed") => ({
    allowDecimal: false,
    inputWrapperOrder: HELP_BELOW,
    placeholder: String(DEFAULTS[key]),
    value: draft[key],
    onChange: (value: number | undefined) => change({ [key]: value }),
    error: error(key),
  });
  return (
    <Section title={seeksClusters(draft) ? "Significance" : "Tests across the bands"}>
      {!seeksClusters(draft) && (
        <Text size="sm" c="dimmed">
          The bands are always tested for homogeneity and for trend. Stone&apos;s test, for a risk
          that falls from band 1 outwards, is by simulation.
        </Text>
      )}
      <SimpleGrid cols={2} spacing="sm">
        <NumberField
          label="Simulations"
          description="With 999, the smallest p-value is 0.001."
          {...field("simulations")}
        />
        <NumberField
          label="Seed"
          description="The same seed gives the same results."
          {...field("seed")}
        />
      </SimpleGrid>
    </Section>
  );
}
