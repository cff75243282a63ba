import { Checkbox, Select, SimpleGrid } from "@mantine/core";

import { optionOf } from "../../studyTypes/declared";
import { Failure } from "../../ui/states";
import { bringsExpected, named } from "../datasets";
import type { Study } from "../draft";
import { HELP_BELOW, NumberField, Section } from "../fields";
import type { StepProps } from "../form";
import {
  hasInteraction,
  periodRates,
  USUAL_INTERACTION,
  withPeriodRates,
  type PeriodRates,
} from "../model";
import { INTERACTIONS } from "../wording";

const RATES: Record<PeriodRates, [label: string, help: string]> = {
  pooled: ["All the years", "One set of rates serves every period, so a rise shows as a rise."],
  reference: ["Reference years", "Each period is set against these years."],
  each: ["Each period itself", "A rise or fall that the comparison area shares will not show."],
};
const OWN_YEAR = "A rise or fall that the outside rates share will not show.";
const ENDS = ["First reference year", "Last reference year"];

export function PeriodFields({ form }: StepProps) {
  const { draft, change, error } = form;
  const { periods } = draft;
  const fault = error("periods");
  return (
    <Section title={optionOf(draft, "periods")?.title ?? ""}>
      <Checkbox
        label="Give results for each period"
        description="Shows whether risk is rising and, with BYM2, where fastest."
        checked={!!periods}
        onChange={({ target }) => change({ periods: target.checked ? { years: 1 } : undefined })}
      />
      {periods && <Fields form={form} />}
      {fault && !error("periods", "years") && <Failure error={fault} />}
    </Section>
  );
}

function Fields({ form: { draft, dataset, change, error } }: StepProps) {
  const { periods, comparison_rates: outside } = draft;
  const cases = draft.investigations[0]?.cases;
  const years =
    (outside ? named(dataset?.rates, outside) : named(dataset?.cases, cases))?.years ?? [];
  const [rates, reference] = [periodRates(periods), periods?.reference_years];
  const offered = Object.entries(RATES).filter(
    ([way]) => !outside || way !== "each" || way === rates || years.length > 0,
  );
  const isYearly = (way: string) => outside && way === "each";

  /** Either end pushes the other ahead of it. */
  function setReference(end: number, year: number) {
    const [first = year, last = year] = reference ?? [];
    const span = end ? [Math.min(first, year), year] : [year, Math.max(last, year)];
    change({ periods: { ...periods, reference_years: span as [number, number] } });
  }

  return (
    <SimpleGrid cols={2} spacing="sm">
      <NumberField
        label="Years in a period"
        description="Counted from the first year, so the last period may be shorter."
        inputWrapperOrder={HELP_BELOW}
        placeholder="1"
        allowDecimal={false}
        value={periods?.years}
        onChange={(length) => change({ periods: { ...periods, years: length } })}
        error={error("periods", "years")}
      />
      {(!bringsExpected(dataset, cases) || rates !== "pooled") && (
        <Select
          label="Rates from"
          description={isYearly(rates) ? OWN_YEAR : RATES[rates][1]}
          inputWrapperOrder={HELP_BELOW}
          data={offered.map(([value, [label]]) => ({
            value,
            label: isYearly(value) ? "Each year" : label,
          }))}
          value={rates}
          onChange={(way) =>
            change({ periods: withPeriodRates(periods, way as PeriodRates, years) })
          }
        />
      )}
      {reference?.map((chosen, end) => (
        <Select
          key={end}
          label={ENDS[end]}
          data={[...new Set([...years, chosen])].toSorted((a, b) => a - b).map(String)}
          value={String(chosen)}
          onChange={(year) => setReference(end, Number(year))}
        />
      ))}
      {hasInteraction(draft) && optionOf(draft, "interaction") && (
        <Select
          label="Areas depart from the overall trend"
          description="The space-time interaction. To choose, run each and compare their DIC and WAIC."
          inputWrapperOrder={HELP_BELOW}
          style={{ gridColumn: "1 / -1" }}
          data={Object.entries(INTERACTIONS).map(([value, label]) => ({ value, label }))}
          value={String(draft.interaction ?? USUAL_INTERACTION)}
          onChange={(type) =>
            change({ interaction: (Number(type) || type) as Study["interaction"] })
          }
          error={error("interaction")}
        />
      )}
    </SimpleGrid>
  );
}
