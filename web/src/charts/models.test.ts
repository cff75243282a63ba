import { expect, test } from "vitest";

import type { Described } from "../results/schema";
import type { Cell, Table } from "../results/tables";
import { effectLines } from "./effectLines";
import { hasValues, seriesOf, ticksOf } from "./series";

/** A column has limits if the table has `_lo` and `_hi` after its name. */
function tableOf(columns: Record<string, Cell[]>): Table {
  const described = Object.keys(columns).map((name) => {
    const limits = [`${name}_lo`, `${name}_hi`].filter((limit) => limit in columns);
    return { name, measure: "ratio", decimals: 2, limits } as Described;
  });
  return { length: 0, columns, schema: { columns: described } } as Table;
}

const periodsFrom = (first: number, count: number, years = 1) =>
  Array.from({ length: count }, (_, at) => ({
    first_year: first + at * years,
    last_year: first + (at + 1) * years - 1,
  }));

test("a series is in order of time, with a gap where a period is masked or absent", () => {
  const table = tableOf({
    period: [2006, 2000, 2002],
    risk: [1.5, 0.5, null],
    risk_lo: [1.25, 0.25, null],
    risk_hi: [1.75, 0.75, null],
  });
  const points = seriesOf(table, "risk", periodsFrom(2000, 4, 2));
  expect(points.map(({ x }) => x)).toEqual([2000.5, 2002.5, 2004.5, 2006.5]);
  expect(points.map(({ y }) => y)).toEqual([0.5, NaN, NaN, 1.5]);
  expect(points[3]).toMatchObject({ lower: 1.25, upper: 1.75, text: "1.50 (1.25 to 1.75)" });
  expect([hasValues(points), hasValues(points.slice(1, 3))]).toEqual([true, false]);
});

test("many years are marked at round ones, and periods by their spans", () => {
  expect([...ticksOf(periodsFrom(1968, 21), 6).keys()]).toEqual([1970, 1975, 1980, 1985]);
  expect([...ticksOf(periodsFrom(2000, 3, 5), 2).values()]).toEqual(["2000–2004", "2010–2014"]);
});

test("an effect is per interquartile range or against a category, and a blank one has no line", () => {
  const estimates = (name: string, values: (number | null)[]) => ({
    [name]: values,
    [`${name}_lo`]: values.map((value) => value && value / 2),
    [`${name}_hi`]: values.map((value) => value && value * 2),
  });
  const lines = effectLines(
    tableOf({
      covariate: [null, "air", "class", "noise"],
      category: [null, null, "poor", null],
      reference_category: [null, null, "rich", null],
      interquartile_range: [null, 4, null, 3],
      ...estimates("relative_risk", [null, 1.1, 3, null]),
      ...estimates("iqr_relative_risk", [null, 1.5, null, null]),
      ...estimates("nonspatial_relative_risk", [null, 1.2, 4, null]),
      ...estimates("nonspatial_iqr_relative_risk", [null, 2, null, null]),
    }),
  );
  expect(
    lines.map(({ name, contrast, isSpatial, text }) => [name, contrast, isSpatial, text]),
  ).toEqual([
    ["air", "per interquartile range (4.00)", true, "1.50 (0.75 to 3.00)"],
    ["air", "per interquartile range (4.00)", false, "2.00 (1.00 to 4.00)"],
    ["class", "poor against rich", true, "3.00 (1.50 to 6.00)"],
    ["class", "poor against rich", false, "4.00 (2.00 to 8.00)"],
  ]);
});
