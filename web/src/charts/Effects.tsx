import * as Plot from "@observablehq/plot";
import { useCallback, useMemo } from "react";

import { useTable, type Table } from "../results/tables";
import { Loaded } from "../ui/states";
import { plain, ratioTicks } from "./axes";
import { INK, MUTED, PLAIN } from "./colours";
import { effectLines, type EffectLine } from "./effectLines";
import { Figure } from "./Figure";
import { Frame, NothingToDraw } from "./Frame";
import type { ChartProps } from "./props";

const [NAME_PIXELS, RISK_PIXELS, EFFECT_PIXELS] = [180, 135, 36];
const LEGEND = [
  ["With the spatial term", INK],
  ["Without it", PLAIN],
] as const;
const NOTE =
  "Each effect allows for the other covariates. These are associations between areas: they need not hold for a person, and do not show a cause.";

/** A forest plot of a regression's covariates. It fills its parent, and scrolls if they are many. */
export function Effects(props: Pick<ChartProps, "study" | "investigation" | "sex">) {
  const { study, investigation, sex } = props;
  return (
    <Loaded query={useTable(study.id, "terms", { investigation, sex })}>
      {(terms) => <Forest terms={terms} masked={study.masked} />}
    </Loaded>
  );
}

function Forest({ terms, masked }: { terms: Table; masked: boolean }) {
  const lines = useMemo(() => effectLines(terms), [terms]);
  const effects = (lines.at(-1)?.place ?? 0) + 1;
  const draw = useCallback(
    (width: number): Plot.PlotOptions => {
      const ends = [1, ...lines.flatMap(({ lower, upper }) => [lower, upper])];
      const spare = (Math.max(...ends) / Math.min(...ends)) ** (1 / 15);
      const [low, high] = [Math.min(...ends) / spare, Math.max(...ends) * spare];
      const ticks = ratioTicks(low, high, (width - NAME_PIXELS - RISK_PIXELS) / 36);
      const marks = [true, false].map((isSpatial) => {
        const own = lines.filter((line) => line.isSpatial === isSpatial);
        const at = { y: "place", dy: isSpatial ? -7 : 7 };
        const [colour, words] = isSpatial ? [INK, INK] : [PLAIN, MUTED];
        const label = ({ name, contrast }: EffectLine) => (isSpatial ? name : contrast);
        return [
          Plot.ruleY(own, { ...at, x1: "lower", x2: "upper", stroke: colour, strokeWidth: 1.5 }),
          Plot.dot(own, {
            ...at,
            x: "risk",
            fill: colour,
            symbol: isSpatial ? "square" : "circle",
          }),
          Plot.text(own, {
            ...at,
            text: "text",
            fill: words,
            frameAnchor: "right",
            dx: RISK_PIXELS,
          }),
          Plot.text(
            lines.filter((line) => line.isSpatial),
            {
              ...at,
              text: label,
              fill: words,
              fontWeight: isSpatial ? 600 : undefined,
              frameAnchor: "left",
              dx: -NAME_PIXELS,
              lineWidth: 16.5,
              textOverflow: "ellipsis",
            },
          ),
        ];
      });
      const label = "Relative risk, with 95% limits";
      return {
        marginTop: 0,
        marginBottom: 36,
        marginLeft: NAME_PIXELS,
        marginRight: RISK_PIXELS,
        x: { type: "log", domain: [low, high] },
        y: { axis: null, domain: [effects - 0.5, -0.5] },
        marks: [
          Plot.gridX(ticks),
          Plot.axisX(ticks, {
            text: plain,
            tickSize: 4,
            label,
            labelAnchor: "center",
            labelArrow: "none",
          }),
          Plot.frame({ anchor: "bottom" }),
          Plot.ruleX([1], { stroke: INK, strokeWidth: 0.8 }),
          marks,
        ],
      };
    },
    [lines, effects],
  );
  if (!lines.length) return <NothingToDraw masked={masked} />;
  const told = lines
    .filter(({ isSpatial }) => isSpatial)
    .map(({ name, contrast, text }) => `${name}, ${contrast}: ${text}`);
  return (
    <Frame legend={LEGEND} note={NOTE}>
      <div className="chart-scroll" tabIndex={0} role="group" aria-label="Effects">
        <div style={{ minHeight: effects * EFFECT_PIXELS + 36 }}>
          <Figure label={`Forest plot of relative risks. ${told.join(". ")}`} draw={draw} />
        </div>
      </div>
    </Frame>
  );
}
