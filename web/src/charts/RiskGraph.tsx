import { Checkbox, Group, SegmentedControl } from "@mantine/core";
import * as Plot from "@observablehq/plot";
import { useCallback, useMemo, useState } from "react";

import { useChoices } from "../results/mapped";
import { described } from "../results/schema";
import { printedCell, type Table } from "../results/tables";
import { across, MARGINS, noDifference, plain, up, wholeOnly } from "./axes";
import { SELECTED } from "./colours";
import { Figure, type Items } from "./Figure";
import { Frame, LEFT_OUT, NothingToDraw } from "./Frame";
import { counts, estimate, numbers, type Measure } from "./measure";
import type { ChartProps } from "./props";
import { chosen } from "./selection";
import { SEXES } from "./sexes";

interface Props extends Pick<ChartProps, "study"> {
  /** Both are of all the investigation's sexes. */
  measure: Measure;
  results: Table;
  /** Bands, counted from 0. */
  selected?: ChartProps["selected"];
  onSelect?: ChartProps["onSelect"];
}

/** What risk can be drawn against. */
const FACTORS = ["band_id", "distance_km", "exposure"] as const;
const APART_PIXELS = 11;

function pointsOf(results: Table, measure: Measure, factor: string, hidden: readonly number[]) {
  const [places, bands] = [numbers(results, factor), numbers(results, "band_id")];
  const codes = numbers(results, "genders");
  const shown = SEXES.filter(({ code }) => codes.includes(code) && !hidden.includes(code));
  return Array.from(places, (x, row) => ({ x, row, band: bands[row] as number }))
    .flatMap((point) => {
      const place = shown.findIndex(({ code }) => code === codes[point.row]);
      const [sex, y] = [shown[place], measure.values[point.row] as number];
      const [lower, upper] = [measure.lower?.[point.row] ?? y, measure.upper?.[point.row] ?? y];
      const dx = (place - (shown.length - 1) / 2) * APART_PIXELS;
      return sex && Number.isFinite(point.x + y) ? { ...point, y, lower, upper, sex, dx } : [];
    })
    .sort((a, b) => a.x - b.x || a.dx - b.dx);
}

type Point = ReturnType<typeof pointsOf>[number];

/** Each band's estimate and limits, with the sexes side by side. */
export default function RiskGraph({ study, measure, results, selected, onSelect }: Props) {
  const standard = useChoices(study.id).data?.standard;
  const factors = useMemo(
    () => FACTORS.filter((name) => results.columns[name]?.some((at) => at !== null)),
    [results],
  );
  const titleOf = (name: string) => described(results.schema, name)?.title ?? name;
  const sexes = SEXES.filter(({ code }) => results.columns.genders?.includes(code));
  const [asked, setAsked] = useState<string>();
  const [hidden, setHidden] = useState<number[]>([]);
  const factor = factors.find((name) => name === asked) ?? FACTORS[0];
  const title = titleOf(factor);

  const points = useMemo(
    () => pointsOf(results, measure, factor, hidden),
    [results, measure, factor, hidden],
  );

  const draw = useCallback(
    (width: number, height: number): Plot.PlotOptions => {
      const places = [...new Set(points.map(({ x }) => x))];
      const marked = points.filter(({ band }) => selected?.has(band - 1)).map(({ x }) => x);
      return {
        ...MARGINS,
        x: {
          ...across(title, width),
          type: "linear",
          tickFormat: factor === "band_id" ? wholeOnly : plain,
          inset: Math.max(30, width / (2 * places.length + 2)),
          ...(factor === "band_id" && places.length <= width / 25 && { ticks: places }),
        },
        y: { ...up(`${measure.title}, with 95% limits`, height), nice: true, insetBottom: 4 },
        marks: [
          Plot.ruleX(new Set(marked), { stroke: SELECTED, strokeOpacity: 0.13, strokeWidth: 44 }),
          noDifference(measure.neutral),
          SEXES.map(({ code, colour, symbol }) => {
            const own = points.filter(({ sex }) => sex.code === code);
            const shared = { x: "x", dx: own[0]?.dx };
            return [
              Plot.ruleX(own, {
                ...shared,
                y1: "lower",
                y2: "upper",
                stroke: colour,
                strokeWidth: 1.5,
              }),
              Plot.dot(own, { ...shared, y: "y", symbol, r: 4, fill: colour }),
            ];
          }),
        ],
      };
    },
    [points, factor, title, measure, selected],
  );

  const at = (item: number) => points[item] as Point;
  const items: Items = {
    noun: "estimate",
    count: points.length,
    box: (item, { x, y }) => {
      const { x: place, dx, lower, upper } = at(item);
      return [x(place) + dx - 6, y(lower) + 5, x(place) + dx + 6, y(upper) - 5];
    },
    describe: (item) => {
      const { row, band, sex } = at(item);
      const place = factor === FACTORS[0] ? [] : `${title}: ${printedCell(results, factor, row)}`;
      const heading = `Band ${band}, ${sex.name.toLowerCase()}`;
      return [heading, estimate(measure, row), counts(study, results, row)].concat(place);
    },
    choose:
      selected &&
      onSelect &&
      ((item, adding) => onSelect(chosen(selected, [at(item).band - 1], adding))),
  };
  const controls = (
    <>
      {factors.length > 1 && (
        <SegmentedControl
          size="xs"
          aria-label="Risk by"
          data={factors.map((value) => ({ value, label: titleOf(value) }))}
          value={factor}
          onChange={setAsked}
        />
      )}
      <Group gap="sm" ml="auto">
        {sexes.map(({ code, name, colour }) => (
          <Checkbox
            key={code}
            size="xs"
            radius="sm"
            color={colour}
            label={name}
            styles={{ label: { paddingLeft: 6 } }}
            checked={!hidden.includes(code)}
            onChange={({ target }) => {
              const next = target.checked
                ? hidden.filter((one) => one !== code)
                : [...hidden, code];
              if (sexes.some((sex) => !next.includes(sex.code))) setHidden(next);
            }}
          />
        ))}
      </Group>
    </>
  );
  const notes = [
    measure.measure === "ratio" && standard && `The line at 1 is a risk equal to ${standard}.`,
    study.masked && LEFT_OUT,
  ];
  return (
    <Frame controls={controls} note={notes.filter(Boolean).join(" ")}>
      {points.length ? (
        <Figure
          label={`${measure.title} with 95% limits, by ${title.toLowerCase()} and sex`}
          draw={draw}
          items={items}
        />
      ) : (
        <NothingToDraw masked={study.masked} />
      )}
    </Frame>
  );
}
