import { expect, test } from "vitest";

import { printed, readBack, type Format } from "./format";

// The expected texts are what Python's format() gives, as in the report.
test.each([
  [0, "<0.001"],
  [0.00099, "<0.001"],
  [0.001, "0.001"],
  [0.05, "0.050"],
  [0.0504, ">0.05"],
  [0.0625, "0.062"],
  [0.0996, "0.100"],
  [0.125, "0.12"],
  [0.375, "0.38"],
  [0.145, "0.14"],
  [1, "1.00"],
])("a p-value of %f is %s", (p, text) => {
  expect(printed({ measure: "p_value", decimals: 3 }, p)).toBe(text);
});

test.each<[Format["measure"], number | null, number, string]>([
  ["ratio", 2, 1.005, "1.00"],
  ["ratio", 2, 1185.77, "1,185.77"],
  ["probability", 3, 0.99996, ">0.999"],
  ["probability", 3, 0, "<0.001"],
  ["z_score", 2, -1.5, "−1.50"],
  ["amount", 0, 2.5, "2"],
  ["amount", 0, 3.5, "4"],
  ["amount", null, 0.000123456, "0.000123"],
  ["amount", null, 12.345, "12.3"],
  ["amount", null, 1234567.8, "1,234,568"],
  ["amount", null, 0, "0"],
  ["count", 0, 12000, "12,000"],
  ["count", 0, 1200.26, "1,200.3"],
  ["count", 0, 6.9999999999, "7"],
  ["label", 0, 2019, "2019"],
  ["label", 4, 51.5, "51.5000"],
])("a %s with %s decimals prints %f as %s", (measure, decimals, value, text) => {
  expect(printed({ measure, decimals }, value)).toBe(text);
});

test.each([
  [1190, "1,190"],
  [11.9, "11.9"],
  [1.19, "1.19"],
  [0.119, "0.12"],
  [0.1 + 0.2, "0.3"],
  [0, "0"],
])("%f, which masking may have rounded, gains no decimals", (value, text) => {
  expect(printed({ measure: "amount", decimals: 2, guarded: true }, value)).toBe(text);
});

test("labels, flags and blanks are words", () => {
  const sex: Format = { measure: "label", decimals: 0, labels: { 1: "Males" } };
  const cells = [1, 9, "constructor", true, null, NaN];
  expect(cells.map((cell) => printed(sex, cell))).toEqual([
    "Males",
    "9",
    "constructor",
    "Yes",
    "",
    "",
  ]);
});

test("with no schema a year stays a year, and a fraction is rounded", () => {
  expect([2019, 0.123456].map((value) => printed(undefined, value))).toEqual(["2019", "0.123"]);
});

test("a printed number can be read back", () => {
  expect(readBack("−1,200.5")).toBe(-1200.5);
});
