import { Tabs } from "@mantine/core";
import { useState } from "react";

import { useChoices } from "../results/mapped";
import { viewOf } from "../studyTypes";
import { Loaded } from "../ui/states";
import { Histogram } from "./Histogram";
import { Measured } from "./Measured";
import type { ChartProps } from "./props";
import { Pyramid } from "./Pyramid";
import { RiskChart } from "./RiskChart";

/** Tabs of the charts that suit the study. They fill their parent. */
export function AreaCharts(props: ChartProps) {
  const { chart, histogram } = viewOf(props.study);
  const charts = [{ title: chart.title, Chart: RiskChart }];
  if (histogram) charts.push({ title: "Histogram", Chart: MappedHistogram });
  if (props.study.tables.includes("population"))
    charts.push({ title: "Population", Chart: Pyramid });
  const [shown, setShown] = useState<string | null>("0");
  return (
    <Tabs value={shown} onChange={setShown} className="chart-tabs">
      <Tabs.List aria-label="Charts">
        {charts.map(({ title }, i) => (
          <Tabs.Tab key={title} value={String(i)}>
            {title}
          </Tabs.Tab>
        ))}
      </Tabs.List>
      {charts.map(({ title, Chart }, i) => (
        <Tabs.Panel key={title} value={String(i)} flex={1} mih={0}>
          {shown === String(i) && <Chart {...props} />}
        </Tabs.Panel>
      ))}
    </Tabs>
  );
}

function MappedHistogram(props: ChartProps) {
  const { study, investigation, sex, at } = props;
  return (
    <Loaded query={useChoices(study.id)}>
      {({ fields }) => {
        const field = fields.find(({ name }) => name === props.field);
        return (
          field && (
            <Measured studyId={study.id} {...{ investigation, sex, at, field }}>
              {(measure) => <Histogram {...props} measure={measure} />}
            </Measured>
          )
        );
      }}
    </Loaded>
  );
}
