import { Button, Paper, Select } from "@mantine/core";
import { Table2 } from "lucide-react";

import { Empty, Failure } from "../../ui/states";
import { span } from "../../ui/words";
import { bringsExpected, named } from "../datasets";
import type { StepProps } from "../form";
import { AreaStep } from "./AreaStep";

/** No table can have this name, since names are trimmed. */
const AREA = " ";

/** Where the expected counts come from: a comparison area, outside rates, or the data itself. */
export function Comparison({ form }: StepProps) {
  const { draft, dataset, change, error } = form;
  const rates = named(dataset?.rates, draft.comparison_rates);
  const chosen = rates?.name ?? draft.comparison_rates;
  if (bringsExpected(dataset, draft.investigations[0]?.cases)) {
    const fault = error("comparison_area") ?? error("comparison_rates");
    const clear = () => change({ comparison_area: null, comparison_rates: undefined });
    const button = <Button onClick={clear}>Clear the comparison</Button>;
    return (
      <Paper flex={1}>
        {fault && <Failure error={fault} />}
        <Empty icon={Table2} title="No comparison is needed" action={fault && button}>
          This table of cases brings its own expected counts, which are used as they are.
        </Empty>
      </Paper>
    );
  }
  const names = [
    ...new Set([...(dataset?.rates ?? []).map(({ name }) => name), chosen ?? []].flat()),
  ];
  const [first, last] = [rates?.years[0], rates?.years.at(-1)];
  return (
    <>
      {names.length > 0 && (
        <Select
          label="Expected counts from"
          maw={440}
          data={[
            { value: AREA, label: "A comparison area" },
            ...names.map((value) => ({ value, label: `The outside rates “${value}”` })),
          ]}
          value={chosen ?? AREA}
          onChange={(name) => change({ comparison_rates: name === AREA ? undefined : name })}
          error={error("comparison_rates")}
        />
      )}
      {chosen ? (
        <Paper flex={1}>
          <Empty icon={Table2} title="No comparison area is needed">
            The study area&apos;s people are weighed by the rates “{chosen}”
            {first && last ? `, of ${span(first, last)}` : ""}. {rates?.description}
          </Empty>
        </Paper>
      ) : (
        <AreaStep form={form} role="comparison" />
      )}
    </>
  );
}
