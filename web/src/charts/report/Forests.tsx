import { Box } from "@mantine/core";
import * as Plot from "@observablehq/plot";
import { useCallback, useMemo } from "react";

import { withRange } from "../../results/format";
import { described } from "../../results/schema";
import { useTable, type Cell, type Table } from "../../results/tables";
import { counted } from "../../ui/words";
import { plain, ratioTicks } from "../axes";
import { HIGH, INK, MUTED } from "../colours";
import { Figure } from "../Figure";
import { Frame, LEFT_OUT, NothingToDraw } from "../Frame";
import { Section, type ReportProps } from "./Section";

const GROUPINGS = { site: "Risk round each site", group: "Risk round each group of sites" };
const MOST_SITES = 40;
const LINE_PIXELS = 26;
const [NAME_PIXELS, RISK_PIXELS] = [200, 150];

type Row = Record<string, Cell | undefined>;

/** The rows of one grouping. */
function rowsOf({ length, columns, schema }: Table, grouping: string) {
  const risk = described(schema, "relative_risk");
  return Array.from({ length }, (_, row): Row => {
    const cells = Object.entries(columns).map(([name, values]) => [name, values[row]]);
    return {
      ...Object.fromEntries(cells),
      text: risk && withRange(risk, (name) => columns[name]?.[row]),
    };
  }).filter((row) => row.grouping === grouping);
}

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
      text: String(row.text),
      weight: Number(row.expected ?? 0),
      risk: Number(row.relative_risk),
      lower: Number(row.lower95),
      upper: Number(row.upper95),
    }));
}

export default function Forests({ study, ...part }: ReportProps) {
  const sites = useTable(study.id, "sites", part).data;
  const pooled = useTable(study.id, "meta_analysis", part).data;
  if (!sites || !pooled) return null;
  return Object.entries(GROUPINGS)
    .filter(([grouping]) => sites.columns.grouping?.includes(grouping))
    .map(([grouping, title]) => (
      <Section key={grouping} title={title}>
        <Forest
          sites={rowsOf(sites, grouping)}
          pooled={rowsOf(pooled, grouping)}
          masked={study.masked}
        />
      </Section>
    ));
}

/** The sites' risks over their pooled risk. Of many sites, those that expect most cases. */
function Forest(props: { sites: readonly Row[]; pooled: readonly Row[]; masked: boolean }) {
  const { sites, pooled, masked } = props;
  const lines = useMemo(() => linesOf(sites, pooled), [sites, pooled]);

  const draw = useCallback(
    (width: number): Plot.PlotOptions => {
      const ends = lines.flatMap(({ lower, risk, upper }) => [lower, risk, upper]).filter(Boolean);
      const [low, high] = [Math.min(...ends, 0.95) / 1.08, Math.max(...ends, 1.05) * 1.08];
      const ticks = ratioTicks(low, high, (width - NAME_PIXELS - RISK_PIXELS) / 50);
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
        marginLeft: NAME_PIXELS,
        marginRight: RISK_PIXELS,
        x: { type: "log", domain: [low, high], clamp: true },
        y: { axis: null, domain: [lines.length - 0.4, -0.6] },
        r: { range: [2, 6] },
        marks: [
          Plot.gridX(ticks),
          Plot.axisX(ticks, {
            text: plain,
            tickSize: 4,
            label: "Relative risk (logarithmic scale)",
            labelAnchor: "center",
            labelArrow: "none",
          }),
          Plot.frame({ anchor: "bottom" }),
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
            dx: -NAME_PIXELS,
            lineWidth: 15,
            textOverflow: "ellipsis",
          }),
          Plot.text(lines, { ...words, text: "text", frameAnchor: "right", dx: RISK_PIXELS }),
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
