import * as Plot from "@observablehq/plot";
import { useCallback, useMemo } from "react";

import { described } from "../results/schema";
import { printedCell } from "../results/tables";
import { counted } from "../ui/words";
import { across, MARGINS, up } from "./axes";
import { HIGH, LIMITS, SELECTED } from "./colours";
import { Figure, type Items } from "./Figure";
import { Frame, NothingToDraw } from "./Frame";
import { counts, numbers } from "./measure";
import type { RiskProps } from "./props";
import { chosen } from "./selection";

const [FEWEST, MOST] = [15, 50];

/** How far a scan's most unusual circles stand out from the rest. */
export default function Circles({ study, results, level, selected, onSelect }: RiskProps) {
  const { bars, found } = useMemo(() => {
    const [scores, pValues] = [numbers(results, "llr"), numbers(results, "p_value")];
    const found = pValues.filter((p) => p <= level).length;
    const shown = scores.subarray(0, Math.min(Math.max(found + 3, FEWEST), MOST));
    const bars = Array.from(shown, (score, row) => ({
      row,
      score,
      colour: (pValues[row] as number) <= level ? HIGH : LIMITS.across,
    }));
    return { bars, found };
  }, [results, level]);
  const tallest = bars[0]?.score ?? NaN;
  const [scored = "", tested] = ["llr", "p_value"].map(
    (name) => described(results.schema, name)?.title,
  );

  const draw = useCallback(
    (width: number, height: number): Plot.PlotOptions => {
      type Bar = (typeof bars)[number];
      const box = { x1: ({ row }: Bar) => row - 0.4, x2: ({ row }: Bar) => row + 0.4, y: "score" };
      const every = Math.ceil((bars.length * 24) / width);
      return {
        ...MARGINS,
        x: {
          ...across("Circle", width),
          domain: [-0.6, Math.max(bars.length, 6) - 0.4],
          ticks: bars.map(({ row }) => row).filter((row) => row % every === 0),
          tickFormat: (row: number) => String(results.columns.cluster?.[row]),
        },
        y: { ...up(scored, height), nice: true },
        color: { type: "identity" },
        marks: [
          Plot.rectY(bars, { ...box, fill: "colour" }),
          Plot.rectY(
            bars.filter(({ row }) => selected.has(row)),
            { ...box, fill: "none", stroke: SELECTED, strokeWidth: 2.5 },
          ),
        ],
      };
    },
    [bars, results, scored, selected],
  );

  if (Number.isNaN(tallest)) return <NothingToDraw masked={study.masked} />;
  const cell = (column: string, row: number) => printedCell(results, column, row);
  const items: Items = {
    noun: "circle",
    count: bars.length,
    box: (row, { x, y }) => [x(row - 0.5), y(0), x(row + 0.5), y(tallest)],
    describe: (row) => [
      `Circle ${cell("cluster", row)}, round ${cell("centre_id", row)}`,
      counts(study, results, row),
      `${scored}: ${cell("llr", row)}`,
      `${tested}: ${cell("p_value", row) || "masked"}`,
    ],
    choose: (row, adding) => onSelect(chosen(selected, [row], adding)),
  };
  const withheld = study.masked ? " Small clusters are withheld." : "";
  return (
    <Frame
      legend={[
        [`Cluster (p ≤ ${level})`, HIGH],
        ["Could be chance", LIMITS.across],
      ]}
      note={`The taller its bar, the more unusual a circle is.${withheld}`}
    >
      <Figure
        label={`Scores of the most unusual of ${counted(results.length, "circle")}, with ${counted(found, "cluster")}`}
        draw={draw}
        items={items}
      />
    </Frame>
  );
}
