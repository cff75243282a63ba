import { expect, test } from "vitest";

import { recurrenceOf, spanOf } from "./scans";

test.each([
  ["1985-01-01", "1989-12-31", "1985 to 1989"],
  ["2020-02-01", "2020-02-29", "Feb 2020"],
  ["2020-09-11", "2020-09-20", "11 Sep 2020 to 20 Sep 2020"],
  ["-3", "4", "times -3 to 4"],
])("dates are no finer than they need be: %s", (start, end, said) => {
  expect(spanOf(start, end)).toBe(said);
});

test("a recurrence interval is rounded, in days or years", () => {
  expect([45.4, 1000, 1e12].map((days) => recurrenceOf(days))).toEqual([
    "about once in 45 days",
    "about once in 2.7 years",
    "less than once in 10,000 years",
  ]);
});
