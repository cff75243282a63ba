import { Box } from "@mantine/core";
import * as Plot from "@observablehq/plot";
import { useCallback, useMemo } from "react";

import { counted } from "../../ui/words";
import { across } from "../axes";
import { HIGH, INK, MUTED } from "../colours";
import { Figure } from "../Figure";
import { Frame, LEFT_OUT, NothingToDraw } from "../Frame";
import { withRange, type Row } from "./SmallTable";

const MOST_SITES = 40;
const LINE_PIXELS = 26;
const ROUND = [0.01, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100];

export const RISK = withRange("relative_risk", "lower95", "upper95");

function linesOf(sites: readonly Row[], pooled: readonly Row[]) {
  const largest = new Set(
    sites.toSorted((a, b) => Number(b.expected) - Number(a.expected)).slice(0, MOST_SITES),
  );
  return [...sites.filter((site) => largest.has(site)), ...pooled]
    .filter((row) => row.relative_risk !== null)
    .map((row, y) => ({
      y,
      isPooled: !("site" in row),
      name: String(row.site ?? "Pooled"),
      text: RISK(row),
      weight: Number(row.expected ?? 0),
      risk: Number(row.relative_risk),
      lower: Number(row.lower95),
      upper: Number(row.upper95),
    }));
}

/** The sites' risks over their pooled risk. Of many sites, those that expect most cases. */
export function Forest(props: { sites: readonly Row[]; pooled: readonly Row[]; masked: boolean }) {
  const { sites, pooled, masked } = props;
  const lines = useMemo(() => linesOf(sites, pooled), [sites, pooled]);

  const draw = useCallback(
    (width: number): Plot.PlotOptions => {
      const ends = lines.flatMap(({ lower, risk, upper }) => [lower, risk, upper]).filter(Boolean);
      const [low, high] = [Math.min(...ends, 0.95) / 1.08, Math.max(...ends, 1.05) * 1.08];
      const round = ROUND.filter((tick) => tick >= low && tick <= high);
      const own = lines.filter(({ isPooled }) => !isPooled);
      const diamond = lines
        .filter(({ isPooled }) => isPooled)
        .flatMap(({ y, lower, risk, upper }) => [
          [lower, y],
          [risk, y - 0.3],
          [upper, y],
          [risk, y + 0.3],
        ]);
      const words = { y: "y", fontSize: 12, fill: INK };
      return {
        marginTop: 4,
        marginBottom: 36,
        marginLeft: 170,
        marginRight: 150,
        x: {
          ...across("Relative risk (logarithmic scale)", width - 320),
          type: "log",
          domain: [low, high],
          clamp: true,
          grid: true,
          ...(high / low > 6 && { ticks: round }),
        },
        y: { axis: null, domain: [lines.length - 0.4, -0.6] },
        r: { range: [2, 6] },
        marks: [
          Plot.ruleX([1], { stroke: INK, strokeWidth: 0.8 }),
          Plot.ruleY(own, { y: "y", x1: ({ lower }) => lower || low, x2: "upper", stroke: MUTED }),
          Plot.dot(own, {
            x: ({ risk }) => risk || NaN,
            y: "y",
            r: "weight",
            symbol: "square",
            fill: INK,
          }),
          Plot.line(diamond, { curve: "linear-closed", fill: HIGH }),
          Plot.text(lines, {
            ...words,
            text: "name",
            frameAnchor: "left",
            dx: -170,
            lineWidth: 12.5,
            textOverflow: "ellipsis",
          }),
          Plot.text(lines, { ...words, text: "text", frameAnchor: "right", dx: 150 }),
        ],
      };
    },
    [lines],
  );

  if (!lines.length) return <NothingToDraw masked={masked} />;
  const notes = [
    sites.length > MOST_SITES && `All are pooled, but only the ${MOST_SITES} largest are drawn.`,
    masked && LEFT_OUT,
  ];
  return (
    <Box h={Math.max(lines.length, 3) * LINE_PIXELS + 84} mx={-12}>
      <Frame note={notes.filter(Boolean).join(" ")}>
        <Figure
          label={`Forest plot of ${counted(lines.length, "relative risk")}, which the tables below give`}
          draw={draw}
        />
      </Frame>
    </Box>
  );
}
