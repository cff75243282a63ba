import * as Plot from "@observablehq/plot";

import { dayOf } from "../../results/scans";
import { MARGINS } from "../axes";
import { SELECTED } from "../colours";
import { Figure, type Items } from "../Figure";
import { Frame } from "../Frame";
import type { ChartProps } from "../props";
import { chosen } from "../selection";
import { Found, type Scan } from "./Found";
import { timeOf } from "./time";

const [FEWEST_ROWS, MOST_ROWS, MOST_LETTERS] = [4, 15, 20];

/** When each cluster happened. */
export default function Spans(props: ChartProps) {
  return <Found {...props}>{(scan) => <Bars {...props} scan={scan} />}</Found>;
}

function Bars({ scan, selected, onSelect }: ChartProps & { scan: Scan }) {
  const { cluster, start, end } = scan.results.columns;
  const { at, axis } = timeOf(scan);
  const bars = scan.shown.slice(0, MOST_ROWS).map((row, line) => {
    const name = `${cluster?.[row]}. ${scan.placeOf(row)}`;
    return {
      ...{ row, line, first: dayOf(start?.[row]), after: dayOf(end?.[row]) + 1 },
      name: name.length > MOST_LETTERS ? `${name.slice(0, MOST_LETTERS - 1)}…` : name,
      colour: scan.kindOf(row)[1],
    };
  });
  type Bar = (typeof bars)[number];
  const after = dayOf(scan.settings.last_day) + 1;
  // A prospective scan's clusters of a few days would be lost among years.
  const recent = after - 3 * Math.max(...bars.map((bar) => bar.after - bar.first));
  const isProspective = scan.settings.prospective === "true";
  const first = Math.max(dayOf(scan.settings.first_day), isProspective ? recent : -Infinity);
  const box = {
    x1: (bar: Bar) => at(bar.first),
    x2: (bar: Bar) => at(bar.after),
    y1: ({ line }: Bar) => line - 0.3,
    y2: ({ line }: Bar) => line + 0.3,
  };

  const draw = (width: number): Plot.PlotOptions => ({
    ...MARGINS,
    marginTop: 6,
    marginLeft: 130,
    x: { ...axis(first, after, width - 100), grid: true },
    y: {
      domain: [Math.max(bars.length, FEWEST_ROWS) - 0.5, -0.5],
      ticks: bars.map(({ line }) => line),
      tickFormat: (line: number) => bars[line]?.name,
      tickSize: 0,
      label: null,
    },
    color: { type: "identity" },
    marks: [
      Plot.rect(bars, { ...box, fill: "colour", stroke: "colour" }),
      Plot.rect(
        bars.filter(({ row }) => selected.has(row)),
        { ...box, fill: "none", stroke: SELECTED, strokeWidth: 2.5 },
      ),
    ],
  });
  const rowOf = (line: number) => bars[line]?.row ?? 0;
  const items: Items = {
    noun: "cluster",
    count: bars.length,
    box: (line, { x, y }) => [x(at(first)), y(line - 0.5), x(at(after)), y(line + 0.5)],
    describe: (line) => scan.describe(rowOf(line)),
    choose: (line, adding) => onSelect(chosen(selected, [rowOf(line)], adding)),
  };
  const cut = scan.shown.length > MOST_ROWS ? ` These are the first ${MOST_ROWS}.` : "";
  return (
    <Frame
      legend={[...new Set(bars.map(({ row }) => scan.kindOf(row)))]}
      note={`Each bar spans a cluster's dates, with the most unusual at the top.${cut}`}
    >
      <Figure label="The dates of the clusters" draw={draw} items={items} />
    </Frame>
  );
}
