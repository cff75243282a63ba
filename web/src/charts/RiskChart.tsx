import { NativeSelect } from "@mantine/core";
import { useState } from "react";

import type { Schemas } from "../api/client";
import { useChoices } from "../results/mapped";
import { Loaded } from "../ui/states";
import { Circles } from "./Circles";
import { withLimits } from "./measure";
import { Measured } from "./Measured";
import type { ChartProps } from "./props";
import { RankedRisks } from "./RankedRisks";
import { RiskGraph } from "./RiskGraph";

/** The one chart that best shows the risks of this type of study. It fills its parent. */
export function RiskChart(props: ChartProps) {
  return (
    <Loaded query={useChoices(props.study.id)}>
      {(layers) => <OfType key={`${props.study.id} ${props.field}`} {...props} layers={layers} />}
    </Loaded>
  );
}

function OfType({ layers, ...props }: ChartProps & { layers: Schemas["Layers"] }) {
  const { study, investigation, sex } = props;
  const [asked, setAsked] = useState<string>();
  const offered = layers.fields.filter(({ name, limits }) => limits.length || name === props.field);
  const field = offered.find(({ name }) => name === asked) ?? withLimits(offered, props.field);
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
  const allSexes = study.type === "risk_analysis";
  return (
    <Measured studyId={study.id} {...{ investigation, field }} sex={allSexes ? undefined : sex}>
      {(measure, results) =>
        study.type === "risk_analysis" ? (
          <RiskGraph {...props} {...{ measure, results }} />
        ) : study.type === "cluster_scan" ? (
          <Circles {...props} results={results} level={layers.significance} />
        ) : (
          <RankedRisks {...props} {...{ measure, results, controls }} />
        )
      }
    </Measured>
  );
}
