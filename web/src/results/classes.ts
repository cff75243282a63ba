// Sorts values into the classes that the gateway chose.
import type { Schemas } from "../api/client";
import type { Cell } from "./tables";

export type Classes = Schemas["MapClasses"];

/** A value on a break goes in the upper class. */
export function classOf(value: number, breaks: readonly number[]): number {
  let index = 0;
  while (index < breaks.length && value >= (breaks[index] as number)) index++;
  return index;
}

/** The two classes that follow those of the values. */
export const noDataClass = (classes: Classes) => classes.colours.length;
export const maskedClass = (classes: Classes) => classes.colours.length + 1;

export const paletteOf = (classes: Classes) => [
  ...classes.colours,
  classes.no_data_colour,
  classes.masked_colour,
];

export function classesOf(values: readonly Cell[], classes: Classes, withheld?: boolean[]) {
  const ofRow = new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value != null) ofRow[row] = classOf(Number(value), classes.breaks);
    else ofRow[row] = withheld?.[row] ? maskedClass(classes) : noDataClass(classes);
  }
  return ofRow;
}

/** Breaks as a person would type them: three figures, or as many as keep them apart. */
export function tidyBreaks(breaks: readonly number[]): number[] {
  for (let figures = 3; figures < 17; figures++) {
    const tidy = breaks.map((limit) =>
      Number.isInteger(limit) ? limit : Number(limit.toPrecision(figures)),
    );
    if (isRising(tidy)) return tidy;
  }
  return [...breaks];
}

export const isRising = (breaks: readonly number[]) =>
  breaks.every((limit, i) => i === 0 || limit > (breaks[i - 1] as number));
