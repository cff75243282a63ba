import { expect, test } from "vitest";

import { laidOut } from "../charts/report/printed";
import { columnsOf, shown } from "../table/column";
import { picked } from "./axes";
import { forReader, type Described } from "./schema";
import type { Cell, Table } from "./tables";

const USUAL = { measure: "amount", decimals: 2, unit: "", limits: [], disclosure: "of_table" };
const PERIOD = { column: "period", role: "period", total: null } as const;

/** A table of which the client has never heard. */
function tableOf(given: [Partial<Described>, Cell[]][], masked = false): Table {
  const columns = given.map(
    ([column]) => ({ ...USUAL, title: column.name, ...column }) as Described,
  );
  return {
    length: 2,
    columns: Object.fromEntries(given.map(([{ name }, cells]) => [name, cells])),
    schema: forReader({ name: "new", title: "New", about: "", axes: [PERIOD], columns }, masked),
  };
}

const GIVEN: Parameters<typeof tableOf>[0] = [
  [
    { name: "period", title: "Period", measure: "label", decimals: 0, disclosure: "open" },
    [2001, 2002],
  ],
  [{ name: "slope", title: "Slope", unit: "a year", limits: ["lo", "hi"] }, [1.5, 2]],
  [{ name: "gap", title: "Gap" }, [null, null]],
  [{ name: "lo", limit_of: "slope" }, [1.25, null]],
  [{ name: "hi", limit_of: "slope" }, [1.75, null]],
];

test("a short table has its limits in brackets, and no column of blanks", () => {
  expect(laidOut(tableOf(GIVEN), [], false)).toEqual({
    headings: ["Period", "Slope (a year) (95% limits)"],
    rows: [
      ["2001", "1.50 (1.25 to 1.75)"],
      ["2002", "2.00"],
    ],
    naming: 1,
  });
});

test("a masked reader is told that a blank column is masked", () => {
  const table = tableOf(GIVEN, true);
  expect(laidOut(table, [], true).rows[1]).toEqual(["2002", "2", "masked"]);
  expect(columnsOf([table], ["gap", "slope"]).map((one) => shown(one, 1))).toEqual([
    "masked",
    "2",
    "",
    "",
  ]);
});

test("a wide table is turned", () => {
  const many = [..."abcdefgh"].map((name, i): (typeof GIVEN)[0] => [{ name }, [i, -i]]);
  const { headings, rows } = laidOut(tableOf([...GIVEN.slice(0, 1), ...many]), [], false);
  expect(headings).toEqual(["Measure", "2001", "2002"]);
  expect(rows.at(-1)).toEqual(["h", "7.00", "−7.00"]);
});

test("in a long table, limits follow their column under short headings", () => {
  const columns = columnsOf([tableOf(GIVEN)], ["hi", "gap", "slope", "absent"]);
  expect(columns.map(({ title, heading }) => heading ?? title)).toEqual([
    "Slope (a year)",
    "Lower 95%",
    "Upper 95%",
    "Gap",
  ]);
});

test("an axis takes the value asked for, or else its total, or else its last", () => {
  const cells = [0, 2001, 2001, 2002, null];
  expect(picked(PERIOD, cells, ["period:2001"]).at).toEqual(["period:2001"]);
  expect(picked(PERIOD, cells, ["period:1999"]).at).toEqual(["period:2002"]);
  expect(picked({ ...PERIOD, total: 0 }, cells).at).toEqual(["period:0"]);
  expect(picked(PERIOD, [null]).at).toEqual([]);
});
