import { expect, test } from "vitest";

import type { Choices, Field } from "./mapped";
import { atPeriod, clearlyFaster, holderOf, labelOf, periodShown, rowsTable } from "./periods";

const PERIODS = [
  { first_year: 2000, last_year: 2004 },
  { first_year: 2005, last_year: 2009 },
  { first_year: 2010, last_year: 2010 },
];
const CHOICES = { schemas: new Map([["totals", { columns: [{ name: "observed" }] }]]) };
const field = (name: string, table = "results") => ({ name, table }) as Field;

function shown(of: Field, ...at: string[]) {
  const period = periodShown(CHOICES as unknown as Choices, PERIODS, of, at);
  return period && labelOf(period);
}

test("a map is of the period asked for, or of them all if it can be, or of the latest", () => {
  expect(shown(field("smoothed_smr"), "period:2005")).toBe("2005–2009");
  expect(shown(field("observed"), "period:2000")).toBe("2000–2004");
  expect(shown(field("observed"))).toBeUndefined();
  expect(shown(field("smoothed_smr"))).toBe("2010");
  expect(shown(field("smoothed_smr"), "period:1990")).toBe("2010");
});

test("a trend is never of one period", () => {
  expect(shown(field("percent_change", "trends"), "period:2005")).toBeUndefined();
});

test("the steepest trend is not picked out unless it is probably above the rest", () => {
  const columns = { percent_change: [9, 4, null, 6], faster_probability: [0.94, 0.95, null, 0.99] };
  expect(clearlyFaster({ columns })).toEqual([3, 1]);
});

test("all the periods together are read from the totals, never from the rows by period", () => {
  const study = { tables: ["results", "totals"] };
  expect(rowsTable(study, atPeriod(undefined))).toBe("totals");
  expect(rowsTable(study, atPeriod(PERIODS[0]))).toBe("results");
  expect(rowsTable({ tables: ["results"] })).toBe("results");
  expect(holderOf(field("observed"), "totals")).toBe("totals");
  expect(holderOf(field("percent_change", "trends"), "totals")).toBe("trends");
});
