import { NativeSelect } from "@mantine/core";
import { Suspense, useState } from "react";

import { useChoices, type Choices } from "../results/mapped";
import { isOfAll, rowsTable } from "../results/periods";
import { viewOf } from "../studyTypes";
import { Loaded, Loading } from "../ui/states";
import { withLimits } from "./measure";
import { Measured } from "./Measured";
import type { ChartProps } from "./props";

/** The one chart that best shows the risks of this type of study. It fills its parent. */
export function RiskChart(props: ChartProps) {
  return (
    <Loaded query={useChoices(props.study.id)}>
      {(layers) => <OfType key={`${props.study.id} ${props.field}`} {...props} layers={layers} />}
    </Loaded>
  );
}

function OfType({ layers, ...props }: ChartProps & { layers: Choices }) {
  const { study, investigation, sex, at } = props;
  const [asked, setAsked] = useState<string>();
  const isSummed = rowsTable(study, at) === "totals";
  const fields = layers.fields.filter((one) => !isSummed || isOfAll(layers, one));
  const offered = fields.filter(({ name, limits }) => limits.length || name === props.field);
  const field =
    offered.find(({ name }) => name === asked) ?? withLimits({ ...layers, fields }, props.field);
  if (!field) return null;
  const controls = offered.length > 1 && (
    <NativeSelect
      size="xs"
      maw={250}
      aria-label="Ranked by"
      data={offered.map(({ name, title }) => ({ value: name, label: title }))}
      value={field.name}
      onChange={({ target }) => setAsked(target.value)}
    />
  );
  const { Chart, allSexes } = viewOf(study).chart;
  return (
    <Suspense fallback={<Loading />}>
      <Measured {...{ study, investigation, at, field }} sex={allSexes ? undefined : sex}>
        {(measure, results) => (
          <Chart {...props} {...{ measure, results, controls }} level={layers.significance} />
        )}
      </Measured>
    </Suspense>
  );
}
