import * as Plot from "@observablehq/plot";
import { useCallback } from "react";

import { useChoices, type Choices } from "../results/mapped";
import { labelOf, middleOf, periodAt, type Period } from "../results/periods";
import { viewOf } from "../studyTypes";
import { Failure, Loaded, Loading } from "../ui/states";
import { across, MARGINS, noDifference, up } from "./axes";
import { INK, PLACES, SELECTED } from "./colours";
import { Figure, type Items } from "./Figure";
import { Frame, LEFT_OUT, NothingToDraw } from "./Frame";
import { hasValues, ticksOf, type Point } from "./series";
import { useCurves, type CurveProps } from "./useCurves";

/** The selected places' risks in each period, against the overall trend. It fills its parent. */
export function OverTime(props: CurveProps) {
  return (
    <Loaded query={useChoices(props.study.id)}>
      {(choices) => <Curves {...props} choices={choices} />}
    </Loaded>
  );
}

/** More bands than this would hide each other. */
const MOST_BANDS = 3;

function banded(points: Point[], colour: string, { dashed = false, bare = false }) {
  const line = { stroke: colour, strokeWidth: 1.75, strokeDasharray: dashed ? "5 3" : undefined };
  return [
    Plot.areaY(bare ? [] : points, {
      x: "x",
      y1: "lower",
      y2: "upper",
      fill: colour,
      fillOpacity: 0.13,
    }),
    Plot.line(points, { x: "x", y: "y", ...line }),
    Plot.dot(dashed ? [] : points, { x: "x", y: "y", r: 1.75, fill: colour }),
  ];
}

function Curves({ choices, ...props }: CurveProps & { choices: Choices }) {
  const { study, selected } = props;
  const { curves, periods, error } = useCurves(props, choices);
  const shown = periodAt(periods, props.at);

  const draw = useCallback(
    (width: number, height: number): Plot.PlotOptions => {
      const areYears = periods.every(({ first_year, last_year }) => first_year === last_year);
      const ticks = ticksOf(periods, (width - 70) / (areYears ? 45 : 80));
      const { whole, places = [], title } = curves ?? {};
      return {
        ...MARGINS,
        x: {
          ...across(areYears ? "Year" : "Period", width),
          ticks: [...ticks.keys()],
          tickFormat: (x: number) => ticks.get(x),
          inset: areYears ? 8 : 24,
        },
        y: { ...up(`${title}, with 95% limits`, height), nice: true },
        marks: [
          Plot.ruleX(shown ? [middleOf(shown)] : [], {
            stroke: SELECTED,
            strokeOpacity: 0.15,
            strokeWidth: 12,
          }),
          noDifference(1),
          places.map(({ points, colour }) =>
            banded(points, colour, { bare: places.length > MOST_BANDS }),
          ),
          banded(whole?.points ?? [], INK, { dashed: places.length > 0 }),
        ],
      };
    },
    [curves, periods, shown],
  );

  if (error) return <Failure error={error} />;
  if (!curves) return <Loading />;
  const all = [...curves.places, { ...curves.whole, colour: INK }];
  if (!all.some(({ points }) => hasValues(points))) return <NothingToDraw masked={study.masked} />;
  const items: Items = {
    noun: "period",
    count: periods.length,
    box: (item, { x, y }) => {
      const ends = all.flatMap(({ points }) => [points[item]?.lower, points[item]?.upper, 1]);
      const known = ends.filter((end): end is number => Number.isFinite(end));
      const middle = x(middleOf(periods[item] as Period));
      return [middle - 4, y(Math.min(...known)), middle + 4, y(Math.max(...known))];
    },
    describe: (item) => [
      labelOf(periods[item] as Period),
      ...all.map(({ name, points }) => `${name}: ${points[item]?.text || "no value"}`),
    ],
  };
  const unit = viewOf(study).row;
  const notes = [
    `The line at 1 is a risk equal to ${choices.standard}.`,
    selected && !curves.places.length && `Select ${unit}s to draw their own curves.`,
    (selected?.size ?? 0) > PLACES.length && `Only the first ${PLACES.length} selected are drawn.`,
    curves.places.length > MOST_BANDS && `Select ${MOST_BANDS} or fewer to see their limits.`,
    study.masked && LEFT_OUT,
  ];
  return (
    <Frame
      legend={all.map(({ name, colour }) => [name, colour])}
      note={notes.filter(Boolean).join(" ")}
    >
      <Figure
        label={`${curves.title} in each period: ${all.map(({ name }) => name).join(", ")}`}
        {...{ draw, items }}
      />
    </Frame>
  );
}
