import { Text } from "@mantine/core";
import * as Plot from "@observablehq/plot";

import { datesIn, dayOf } from "../../results/scans";
import { printedCell, useTable, type Table } from "../../results/tables";
import { Loaded } from "../../ui/states";
import { MARGINS, up, wholeOnly } from "../axes";
import { INK, LIMITS } from "../colours";
import { Figure, type Items } from "../Figure";
import { Frame } from "../Frame";
import type { ChartProps } from "../props";
import { Found, type Scan } from "./Found";
import { timeOf } from "./time";

const MOST_RECENT = 90;

/** The observed and expected cases of one circle, in each interval. */
export default function Curve(props: ChartProps) {
  const timeline = useTable(props.study.id, "timeline");
  return (
    <Found {...props}>
      {(scan) => <Loaded query={timeline}>{(table) => <Counts {...{ scan, table }} />}</Loaded>}
    </Found>
  );
}

function Counts({ scan, table }: { scan: Scan; table: Table }) {
  const { cluster = [], start, end, observed, expected, in_cluster } = table.columns;
  const { at, axis } = timeOf(scan);
  const own = scan.results.columns.cluster?.[scan.focus];
  const [heading, dates] = scan.describe(scan.focus);
  const kind = scan.kindOf(scan.focus);
  let rows = [...cluster.keys()].filter((row) => cluster[row] === own);
  const during = rows.filter((row) => in_cluster?.[row]);
  if (scan.settings.prospective === "true") {
    rows = rows.slice(-Math.max(MOST_RECENT, 3 * during.length));
  }
  if (!rows.length) {
    return (
      <Text size="sm" c="dimmed" p="md">
        Counts over time are kept only for the most unusual circles. Select one of those.
      </Text>
    );
  }
  const first = (row: number) => dayOf(start?.[row]);
  const after = (row: number) => dayOf(end?.[row]) + 1;
  const across = { x1: (row: number) => at(first(row)), x2: (row: number) => at(after(row)) };
  const steps = rows.flatMap((row) =>
    [first(row), after(row)].map((day) => [at(day), Number(expected?.[row])]),
  );
  const top = rows.reduce(
    (most, row) => Math.max(most, Number(observed?.[row]), Number(expected?.[row])),
    1,
  );

  const draw = (width: number, height: number): Plot.PlotOptions => ({
    ...MARGINS,
    x: axis(first(rows[0] ?? 0), after(rows.at(-1) ?? 0), width),
    y: { ...up("Cases", height), domain: [0, top], nice: true, tickFormat: wholeOnly },
    color: { type: "identity" },
    marks: [
      Plot.rectY(during, { ...across, y: () => top, fill: kind[1], fillOpacity: 0.1 }),
      Plot.rectY(rows, {
        ...across,
        y: (row: number) => Number(observed?.[row]),
        fill: (row: number) => (in_cluster?.[row] ? kind[1] : LIMITS.across),
        insetRight: width > 5 * rows.length ? 1 : 0,
      }),
      Plot.line(steps, { stroke: INK, strokeWidth: 1.2 }),
    ],
  });
  const rowOf = (item: number) => rows[item] ?? 0;
  const items: Items = {
    noun: "interval",
    count: rows.length,
    box: (item, { x, y }) => [x(across.x1(rowOf(item))), y(0), x(across.x2(rowOf(item))), y(top)],
    describe: (item) => [
      datesIn(table, rowOf(item)),
      ...["observed", "expected"].map((name) => `${printedCell(table, name, rowOf(item))} ${name}`),
    ],
  };
  return (
    <Frame
      controls={
        <Text size="sm" fw={600}>
          {heading} · {dates}
        </Text>
      }
      legend={[kind, ["At other times", LIMITS.across], ["Expected", INK]]}
      note="The cases in its places, with its dates shaded. Select another to see its own."
    >
      <Figure label={`Cases over time. ${heading}`} draw={draw} items={items} />
    </Frame>
  );
}
