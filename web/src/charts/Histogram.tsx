import * as Plot from "@observablehq/plot";
import { useCallback, useMemo } from "react";

import { viewOf } from "../studyTypes";
import { counted } from "../ui/words";
import { across, MARGINS, plain, up, wholeOnly } from "./axes";
import { binsOf, slicesOf, type Bin } from "./bins";
import { LIMITS, MUTED, SELECTED } from "./colours";
import { Figure, type Items } from "./Figure";
import { Frame, LEFT_OUT, NothingToDraw } from "./Frame";
import type { Measure } from "./measure";
import type { ChartProps } from "./props";
import { chosen } from "./selection";

const span = ({ from, to, open }: Bin) =>
  open ? `${plain(from)} and above` : `${plain(from)} to under ${plain(to)}`;

export function Histogram(props: ChartProps & { measure: Measure }) {
  const { study, measure, selected, onSelect } = props;
  const classes = props.classes?.field === measure.name ? props.classes : undefined;
  const unit = viewOf(study).row;
  const bins = useMemo(() => binsOf(measure.values), [measure]);
  const picked = useMemo(
    () => bins.map(({ rows }) => selected.size && rows.filter((row) => selected.has(row)).length),
    [bins, selected],
  );
  const tallest = Math.max(...bins.map(({ rows }) => rows.length));

  const draw = useCallback(
    (width: number, height: number): Plot.PlotOptions => ({
      ...MARGINS,
      x: across(measure.title, width),
      y: { ...up(`Number of ${unit}s`, height), tickFormat: wholeOnly, domain: [0, tallest] },
      color: { type: "identity" },
      marks: [
        Plot.rectY(slicesOf(bins, classes?.breaks ?? []), {
          x1: "from",
          x2: "to",
          y: "count",
          fill: ({ ofClass }) => classes?.colours[ofClass] ?? LIMITS.across,
        }),
        Plot.rectY(bins, {
          x1: "from",
          x2: "to",
          y: ({ rows }) => rows.length,
          fill: "none",
          stroke: MUTED,
          strokeWidth: 0.5,
        }),
        Plot.rectY(bins, {
          x1: "from",
          x2: "to",
          y: picked.map((count) => count || NaN),
          fill: SELECTED,
          fillOpacity: 0.35,
          stroke: SELECTED,
          strokeWidth: 1.5,
        }),
      ],
    }),
    [bins, picked, classes, measure, unit, tallest],
  );

  const [commonest, last] = [bins.find(({ rows }) => rows.length === tallest), bins.at(-1)];
  if (!commonest || !last) return <NothingToDraw masked={study.masked} />;
  const at = (item: number) => bins[item] as Bin;
  const items: Items = {
    noun: "bar",
    count: bins.length,
    box: (item, { x, y }) => [x(at(item).from), y(0), x(at(item).to), y(tallest)],
    describe: (item) => [span(at(item)), counted(at(item).rows.length, unit)],
    choose: (item, adding) => onSelect(chosen(selected, at(item).rows, adding)),
  };
  const total = bins.reduce((sum, { rows }) => sum + rows.length, 0);
  const notes = [
    `Click a bar to select its ${unit}s.`,
    last.open && `The last bar holds all of ${span(last)}.`,
    study.masked && LEFT_OUT,
  ];
  return (
    <Frame note={notes.filter(Boolean).join(" ")}>
      <Figure
        label={`Histogram of ${counted(total, unit)}: ${measure.title}. The commonest values are ${span(commonest)}.`}
        draw={draw}
        items={items}
      />
    </Frame>
  );
}
