import { Button } from "@mantine/core";
import * as Plot from "@observablehq/plot";
import { useCallback, useDeferredValue, useMemo, useState } from "react";

import { printed } from "../results/format";
import { axisOf } from "../results/schema";
import { viewOf } from "../studyTypes";
import { counted, whole } from "../ui/words";
import { across, MARGINS, noDifference, up, wholeOnly } from "./axes";
import { INK, LIMITS, MUTED, SELECTED } from "./colours";
import { Figure, type Items } from "./Figure";
import { Frame, LEFT_OUT, NothingToDraw } from "./Frame";
import { counts, estimate } from "./measure";
import type { RiskProps } from "./props";
import { extentOf, ranked, spread, type Zoom } from "./ranking";
import { chosen } from "./selection";
import { ZoomStrip } from "./ZoomStrip";

/** More lines than this cannot be told apart, so an even sample of the ranks is drawn. */
const MOST_DRAWN = 1500;
const MOST_MARKED = 200;

const fewOf = (ranks: number[]) =>
  spread([0, ranks.length], MOST_MARKED).map((place) => ranks[place] as number);

export default function RankedRisks(props: RiskProps) {
  const { study, measure, results, controls, selected, onSelect } = props;
  const unit = viewOf(study).row;
  const order = useMemo(() => ranked(measure.values), [measure]);
  const all = useMemo((): Zoom => [0, order.length], [order]);
  const [asked, setAsked] = useState({ order, zoom: all });
  const zoom = asked.order === order ? asked.zoom : all;
  const settled = useDeferredValue(asked);
  const [from, to] = settled.order === order ? settled.zoom : all;

  const selectedRanks = useMemo(() => {
    const ranks: number[] = [];
    if (selected.size) order.forEach((row, rank) => selected.has(row) && ranks.push(rank));
    return ranks;
  }, [order, selected]);
  const marked = useMemo(
    () => fewOf(selectedRanks.filter((rank) => rank >= from && rank < to)),
    [selectedRanks, from, to],
  );
  const drawn = useMemo(
    () => [...new Set([...spread([from, to], MOST_DRAWN), ...marked])].sort((a, b) => a - b),
    [from, to, marked],
  );
  const rowAt = useCallback((rank: number) => order[rank] as number, [order]);
  const extent = useMemo(() => extentOf(measure, drawn.map(rowAt)), [measure, drawn, rowAt]);

  const draw = useCallback(
    (width: number, height: number): Plot.PlotOptions => {
      const { values, lower, upper } = measure;
      const neutral = measure.neutral ?? NaN;
      const of = (column?: Float64Array) => (rank: number) => column?.[rowAt(rank)] ?? NaN;
      const x = (rank: number) => rank + 1;
      const limits = { x, y1: of(lower), y2: of(upper), clip: true };
      const thick = Math.min(Math.max((0.6 * width) / drawn.length, 0.6), 4);
      const side = (rank: number) =>
        of(lower)(rank) > neutral ? "above" : of(upper)(rank) < neutral ? "below" : "across";
      const label = `Rank of the ${unit}, from the lowest to the highest`;
      return {
        ...MARGINS,
        x: { ...across(label, width), tickFormat: wholeOnly, domain: [from + 0.5, to + 0.5] },
        y: { ...up(measure.title, height), domain: extent },
        marks: [
          (["across", "above", "below"] as const).map((where) =>
            Plot.ruleX(
              drawn.filter((rank) => lower && side(rank) === where),
              { ...limits, stroke: LIMITS[where], strokeWidth: thick },
            ),
          ),
          noDifference(measure.neutral),
          Plot.dot(drawn, { x, y: of(values), r: Math.max(0.8 * thick, 1), fill: INK }),
          Plot.ruleX(lower ? marked : [], { ...limits, stroke: SELECTED, strokeWidth: 1.5 }),
          Plot.dot(marked, { x, y: of(values), r: 3.5, fill: SELECTED, stroke: "white" }),
        ],
      };
    },
    [measure, rowAt, drawn, marked, extent, from, to, unit],
  );

  const drawAll = useCallback(
    (): Plot.PlotOptions => ({
      margin: 0,
      x: { axis: null, domain: [0, order.length] },
      y: { axis: null, inset: 3 },
      marks: [
        Plot.line(spread(all, 300), {
          x: (rank) => rank + 0.5,
          y: (rank) => measure.values[rowAt(rank)],
          stroke: MUTED,
          strokeWidth: 1,
        }),
        Plot.ruleX(fewOf(selectedRanks), { x: (rank) => rank + 0.5, stroke: SELECTED }),
      ],
    }),
    [order, all, measure, rowAt, selectedRanks],
  );

  if (!order.length) {
    return (
      <Frame controls={controls}>
        <NothingToDraw masked={study.masked} />
      </Frame>
    );
  }
  const ids = results.columns[axisOf(results.schema, "place")?.column ?? ""];
  const named = (rank: number) =>
    `${ids?.[rowAt(rank)]}, rank ${whole(rank + 1)} of ${whole(order.length)}`;
  const at = (item: number) => drawn[item] as number;
  const items: Items = {
    noun: unit,
    count: drawn.length,
    box: (item, { x, y }) => [x(at(item) + 0.5), y(extent[0]), x(at(item) + 1.5), y(extent[1])],
    describe: (item) => {
      const row = rowAt(at(item));
      return [named(at(item)), estimate(measure, row), counts(study, results, row)];
    },
    choose: (item, adding) => onSelect(chosen(selected, [rowAt(at(item))], adding)),
  };
  const only = selectedRanks.length === 1 ? selectedRanks[0] : undefined;
  const notes = [
    only === undefined
      ? "Drag across the strip to zoom."
      : `${named(only)}: ${estimate(measure, rowAt(only))}.`,
    to - from > MOST_DRAWN && `An even sample of ${whole(MOST_DRAWN)} is drawn: zoom in for all.`,
    study.masked && LEFT_OUT,
  ];
  const [lowest, highest] = [0, order.length - 1].map((rank) =>
    printed(measure, measure.values[rowAt(rank)]),
  );
  const legend: [string, string][] = measure.lower ? [["95% limits", LIMITS.across]] : [];
  if (measure.lower && measure.neutral !== null) {
    legend.push(
      [`Above ${measure.neutral}`, LIMITS.above],
      [`Below ${measure.neutral}`, LIMITS.below],
    );
  }
  const showAll = (
    <Button variant="subtle" size="compact-xs" onClick={() => setAsked({ order, zoom: all })}>
      Zoom out
    </Button>
  );
  return (
    <Frame
      legend={legend}
      controls={
        <>
          {controls}
          {zoom[1] - zoom[0] < order.length && showAll}
        </>
      }
      note={notes.filter(Boolean).join(" ")}
    >
      <Figure
        label={`${counted(order.length, unit)} ranked from ${lowest} to ${highest}: ${measure.title}`}
        draw={draw}
        items={items}
      />
      <ZoomStrip count={order.length} zoom={zoom} onZoom={(zoom) => setAsked({ order, zoom })}>
        <Figure label={`Outline of all the ${unit}s`} draw={drawAll} />
      </ZoomStrip>
    </Frame>
  );
}
