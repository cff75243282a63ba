import { Checkbox, Select, SimpleGrid, Text } from "@mantine/core";

import { optionOf } from "../../studyTypes/declared";
import { Failure } from "../../ui/states";
import { readsFiles, readsSatscan } from "../draft";
import { HELP_BELOW, NumberField, Section } from "../fields";
import type { StepProps } from "../form";
import { defaultOf } from "../options";
import { ANALYSES, changedScan, DIRECTIONS, MODELS, type ScanOptions } from "../scan";
import { percent } from "../wording";

const UNITS = { year: "Year", month: "Month", day: "Day" };
const choices = (labels: Record<string, string>) =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));

interface Props {
  scan: ScanOptions;
  set: (change: ScanOptions) => void;
}

export function ScanFields({ form: { draft, change, error } }: StepProps) {
  const title = optionOf(draft, "scan")?.title ?? "";
  if (readsSatscan(draft)) {
    return (
      <Section title={title}>
        <Text size="sm" c="dimmed">
          The parameter file sets the model, the analysis and the limits.
        </Text>
      </Section>
    );
  }
  const scan = draft.scan ?? {};
  const set = (next: ScanOptions) => change({ scan: changedScan(scan, next) });
  const { analysis = "spatial", direction = "high", max_share: share } = scan;
  const model = scan.model ?? "poisson";
  // A DMAP file has no dates, and a dataset has no controls.
  const lacking = readsFiles(draft) ? "permutation" : "bernoulli";
  const models = Object.entries(MODELS).filter(([name]) => name !== lacking || name === model);
  const ofShare = error("scan", "max_share");
  return (
    <Section title={title}>
      <Select
        label="Model"
        description={MODELS[model][1]}
        inputWrapperOrder={HELP_BELOW}
        data={models.map(([value, [label]]) => ({ value, label }))}
        value={model}
        onChange={(next) => next && set({ model: next as ScanOptions["model"] })}
      />
      <SimpleGrid cols={2} spacing="sm">
        <Select
          label="Look in"
          data={choices(ANALYSES)}
          disabled={readsFiles(draft) && analysis === "spatial"}
          value={analysis}
          onChange={(next) => next && set({ analysis: next as ScanOptions["analysis"] })}
        />
        <Select
          label="Look for"
          data={choices(DIRECTIONS)}
          value={direction}
          onChange={(next) => next && set({ direction: next as ScanOptions["direction"] })}
        />
      </SimpleGrid>
      {analysis !== "temporal" && (
        <NumberField
          label={`Largest cluster, in % of ${MODELS[model][2]}`}
          description="Circles grow up to this share. A smaller one is quicker, and finds more local clusters."
          inputWrapperOrder={HELP_BELOW}
          placeholder={String(percent(defaultOf(draft, "scan")?.max_share ?? NaN))}
          value={share && percent(share)}
          onChange={(value) => set({ max_share: value && Number((value / 100).toPrecision(12)) })}
          error={ofShare}
        />
      )}
      {analysis !== "spatial" && <Time {...{ scan, set }} />}
      {!ofShare && error("scan") && <Failure error={error("scan") ?? ""} />}
    </Section>
  );
}

function Time({ scan, set }: Props) {
  const { unit = "year", interval = 1, max_duration_share: longest = 0.5 } = scan;
  const length = (
    key: "interval" | "min_duration" | "max_duration",
    label: string,
    blank = "1",
  ) => (
    <NumberField
      label={`${label}, in ${unit}s`}
      allowDecimal={false}
      placeholder={blank}
      value={scan[key]}
      onChange={(value) => set({ [key]: value })}
    />
  );
  const flag = (key: "prospective" | "trend" | "weekday", label: string, description: string) => (
    <Checkbox
      {...{ label, description }}
      checked={!!scan[key]}
      onChange={({ target }) => set({ [key]: target.checked || undefined })}
    />
  );
  return (
    <>
      <SimpleGrid cols={2} spacing="sm">
        <Select
          label="Unit of time"
          data={choices(UNITS)}
          value={unit}
          onChange={(next) => next && set({ unit: next as ScanOptions["unit"] })}
        />
        {length("interval", "One interval")}
        {length("min_duration", "Shortest cluster")}
        {length("max_duration", "Longest cluster", `${percent(longest)}% of the period`)}
      </SimpleGrid>
      {unit !== "year" && (
        <Text size="xs" c="dimmed">
          The table of cases must have been loaded with their dates.
        </Text>
      )}
      {flag("prospective", "Only current clusters", "Those that last to the final day.")}
      {scan.model !== "permutation" &&
        flag("trend", "Adjust for a trend", "A steady rise or fall over the whole map.")}
      {unit === "day" &&
        interval === 1 &&
        flag("weekday", "Adjust for the day of the week", "Such as quiet weekends.")}
    </>
  );
}
