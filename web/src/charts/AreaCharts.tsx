import { Tabs } from "@mantine/core";
import { Suspense, useState } from "react";

import { useDefinition } from "../api/queries";
import { useChoices } from "../results/mapped";
import { viewOf } from "../studyTypes";
import { Loaded, Loading } from "../ui/states";
import { Effects } from "./Effects";
import { Histogram } from "./Histogram";
import { Measured } from "./Measured";
import { OverTime } from "./OverTime";
import type { ChartProps } from "./props";
import { Pyramid } from "./Pyramid";
import { RiskChart } from "./RiskChart";

/** Tabs of the charts that suit the study. They fill their parent. */
export function AreaCharts(props: ChartProps) {
  const { tables, id } = props.study;
  const { chart, histogram, more = [] } = viewOf(props.study);
  const others = more.filter(({ table }) => tables.includes(table));
  const hasEffects = !!useDefinition(tables.includes("terms") ? id : null).data?.regression?.length;
  const charts = [
    tables.includes("overall") && { title: "Over time", Chart: OverTime },
    ...others.filter(({ leads }) => leads),
    { title: chart.title, Chart: RiskChart },
    ...others.filter(({ leads }) => !leads),
    hasEffects && { title: "Effects", Chart: Effects },
    histogram && { title: "Histogram", Chart: MappedHistogram },
    tables.includes("population") && { title: "Population", Chart: Pyramid },
  ].filter((one) => !!one);
  const [shown, setShown] = useState(charts[0]?.title ?? null);
  // A value is part of an id, which can hold no space.
  const valueOf = (title: string | null) => title?.replaceAll(" ", "-") ?? "";
  return (
    <Tabs value={valueOf(shown)} onChange={setShown} className="chart-tabs">
      <Tabs.List aria-label="Charts">
        {charts.map(({ title }) => (
          <Tabs.Tab key={title} value={valueOf(title)}>
            {title}
          </Tabs.Tab>
        ))}
      </Tabs.List>
      {charts.map(({ title, Chart }) => (
        <Tabs.Panel key={title} value={valueOf(title)} flex={1} mih={0}>
          <Suspense fallback={<Loading />}>
            {valueOf(shown) === valueOf(title) && <Chart {...props} />}
          </Suspense>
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
            <Measured {...{ study, investigation, sex, at, field }}>
              {(measure) => <Histogram {...props} measure={measure} />}
            </Measured>
          )
        );
      }}
    </Loaded>
  );
}
