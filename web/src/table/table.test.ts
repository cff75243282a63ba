import { expect, test } from "vitest";

import type { Column } from "./column";
import { asCsv } from "./csv";
import { filtered, isUnreadable } from "./filters";
import { ordered } from "./order";

const NAME: Column = {
  key: "name",
  title: "Name",
  values: ["ward 10", "Ward 9", null, "Élan", "Fen"],
};
const SCORE: Column = {
  key: "score",
  title: "Score",
  values: [1.504, null, -2, 1200, 1.504],
  format: { measure: "amount", decimals: 2 },
};
const COLUMNS = [NAME, SCORE];
const ALL = ordered(COLUMNS, null);

test.each([
  ["score", ">1.5", [0, 3, 4]],
  ["score", "=1.5", []],
  ["score", "<= -2", [2]],
  ["score", "2..−3", [0, 2, 4]],
  ["score", ">1,000", [3]],
  ["score", "-2.0", [2]],
  ["score", "1200", [3]],
  ["score", "mask", [1]],
  ["name", " WARD ", [0, 1]],
])("%s filtered by %s", (key, typed, rows) => {
  const masked = [false, true, false, false, false];
  expect([...filtered(ALL, COLUMNS, new Map([[key, typed]]), masked)]).toEqual(rows);
});

test("a decimal comma is not misread: the filter is marked and not applied", () => {
  expect(isUnreadable(SCORE, ">1,5")).toBe(true);
  expect(filtered(ALL, COLUMNS, new Map([["score", ">1,5"]]))).toHaveLength(5);
});

test.each([
  ["name", false, [3, 4, 1, 0, 2]],
  ["score", false, [2, 0, 4, 3, 1]],
  ["score", true, [3, 0, 4, 2, 1]],
])("sorted by %s, descending %s, blanks are last and ties stay", (key, descending, rows) => {
  expect([...ordered(COLUMNS, { key, descending })]).toEqual(rows);
});

test("a CSV file has every digit, and no text that a spreadsheet would run", async () => {
  const columns = [
    { key: "name", values: ["=1+1", 'a "b", c', "-3"] },
    { key: "x", values: [1 / 3, null, -2] },
  ];
  expect(await asCsv(columns, Uint32Array.of(2, 0, 1)).text()).toBe(
    `name,x\n-3,-2\n'=1+1,0.3333333333333333\n"a ""b"", c",\n`,
  );
});
