import { NativeSelect, SegmentedControl } from "@mantine/core";
import * as Plot from "@observablehq/plot";
import { useCallback, useMemo, useState } from "react";

import { useTable, type Table } from "../results/tables";
import { Loaded } from "../ui/states";
import { OLDEST, whole } from "../ui/words";
import { across, MARGINS, plain, up } from "./axes";
import { PLAIN } from "./colours";
import { Figure, type Items } from "./Figure";
import { Frame, NothingToDraw } from "./Frame";
import { numbers } from "./measure";
import type { ChartProps } from "./props";
import { SEXES } from "./sexes";

const SIDES = [
  { value: "S", label: "Study area" },
  { value: "C", label: "Comparison area" },
];
const KINDS = [SEXES[0], SEXES[1], { code: 3, name: "People", colour: PLAIN }];

export function Pyramid({ study, investigation }: Pick<ChartProps, "study" | "investigation">) {
  const query = useTable(study.id, "population", { investigation });
  return <Loaded query={query}>{(people) => <ByYear people={people} />}</Loaded>;
}

/** A bar's area is its number of people, so that age groups of unequal width keep the shape true. */
function barsOf(people: Table, side: string, year: number | null) {
  const [counts, lowers] = [numbers(people, "population"), numbers(people, "age_lower")];
  const { study_or_comparison: sides, year: years, sex: sexes, age_upper: uppers } = people.columns;
  const backToBack = sexes?.includes(1) && sexes.includes(2);
  return Array.from(counts)
    .flatMap((count, row) => {
      const sex = KINDS.find(({ code }) => code === sexes?.[row]);
      if (!sex || sides?.[row] !== side || years?.[row] !== year) return [];
      const [from, oldest] = [lowers[row] as number, Number(uppers?.[row] ?? OLDEST)];
      const open = oldest >= OLDEST;
      const to = open ? Math.max(from + 10, 90) : oldest + 1;
      const length = (count / (to - from)) * (backToBack && sex.code === 1 ? -1 : 1);
      const ages = open ? `${from} and over` : from === oldest ? `${from}` : `${from} to ${oldest}`;
      return { sex, count, from, to, open, length, ages };
    })
    .sort((a, b) => a.from - b.from || a.sex.code - b.sex.code);
}

function ByYear({ people }: { people: Table }) {
  const years = useMemo(() => [...new Set(people.columns.year)] as (number | null)[], [people]);
  const [side, setSide] = useState("S");
  const [asked, setAsked] = useState<number>();
  const year = asked && years.includes(asked) ? asked : (years[years.length - 1] ?? null);
  const bars = useMemo(() => barsOf(people, side, year), [people, side, year]);

  const draw = useCallback(
    (width: number, height: number): Plot.PlotOptions => {
      const longest = 1.03 * Math.max(...bars.map(({ length }) => Math.abs(length))) || 1;
      return {
        ...MARGINS,
        marginLeft: 36,
        marginRight: 28,
        x: {
          ...across("People in each year of age", width),
          domain: [bars.some(({ length }) => length < 0) ? -longest : 0, longest],
          grid: true,
          tickFormat: (length: number) => plain(Math.abs(length)),
        },
        y: { ...up("Age", height), grid: false, tickSize: 3 },
        color: { type: "identity" },
        marks: [
          Plot.rect(bars, {
            x1: 0,
            x2: "length",
            y1: "from",
            y2: "to",
            fill: ({ sex }) => sex.colour,
            stroke: "white",
            strokeWidth: ({ from, to }) => (to - from > 1 ? 0.6 : 0.2),
          }),
        ],
      };
    },
    [bars],
  );

  const at = (item: number) => bars[item] as (typeof bars)[number];
  const items: Items = {
    noun: "bar",
    count: bars.length,
    box: (item, { x, y }) => [x(0), y(at(item).from), x(at(item).length), y(at(item).to)],
    describe: (item) => [`${at(item).sex.name} aged ${at(item).ages}`, whole(at(item).count)],
  };
  const totals = KINDS.flatMap((kind) => {
    const own = bars.filter(({ sex }) => sex === kind);
    const total = own.reduce((sum, { count }) => sum + count, 0);
    return own.length ? [[`${kind.name} ${whole(total)}`, kind.colour] as const] : [];
  });
  const open = bars.find((bar) => bar.open);
  const controls = (
    <>
      <SegmentedControl
        size="xs"
        aria-label="Whose people"
        data={SIDES}
        value={side}
        onChange={setSide}
      />
      {year !== null && (
        <NativeSelect
          size="xs"
          aria-label="Year"
          data={years.map(String)}
          value={String(year)}
          onChange={({ target }) => setAsked(Number(target.value))}
        />
      )}
    </>
  );
  const oldest = open && ` Those of ${open.ages} are spread over ${open.to - open.from} years.`;
  return (
    <Frame
      controls={controls}
      legend={totals}
      note={`A bar's area is its number of people.${oldest ?? ""}`}
    >
      {bars.length ? (
        <Figure
          label={`Population pyramid, ${year ?? "all years"}: ${totals.map(([text]) => text).join(", ")}`}
          draw={draw}
          items={items}
        />
      ) : (
        <NothingToDraw masked={false} />
      )}
    </Frame>
  );
}
