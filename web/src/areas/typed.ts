// Numbers and places as people type them.
import type { Schemas } from "../api/client";
import { MOST_CORNERS } from "./choices";

type Place = Schemas["Place"];

/** NaN for anything but a plain number. "1,500" could be either of two, so commas are refused. */
export function numberIn(text: string): number {
  const plain = text.trim().replace("−", "-");
  const value = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

export function placeText({ postcode, latitude, longitude, x, y }: Place): string {
  return postcode ?? (x == null ? `${latitude}, ${longitude}` : `x ${x}, y ${y}`);
}

function placeIn(line: string): Place | undefined {
  const grid = /^x\s+([^\s,;]+)[\s,;]+y\s+(\S+)$/i.exec(line);
  const [first = NaN, second = NaN, more] = (grid?.slice(1) ?? line.split(/[\s,;]+/)).map(numberIn);
  const pair = more === undefined && !Number.isNaN(first + second);
  if (grid) return pair ? { x: first, y: second } : undefined;
  if (!pair) return /^[\p{L}\d][\p{L}\d -]{1,11}$/u.test(line) ? { postcode: line } : undefined;
  const onEarth = Math.abs(first) <= 90 && Math.abs(second) <= 180;
  return onEarth ? { latitude: first, longitude: second } : undefined;
}

/** A polygon's corners, one to a line, or what is wrong with them. */
export function cornersIn(text: string): Place[] | string {
  const corners: Place[] = [];
  for (const [number, line] of text.split("\n").entries()) {
    if (!line.trim()) continue;
    const place = placeIn(line.trim());
    if (!place) {
      return `Line ${number + 1} is not a place. Write “54.1, -6.2”, “x 526500, y 179400” or a postcode.`;
    }
    corners.push(place);
  }
  if (corners.length > MOST_CORNERS) return "A polygon has at most 10,000 corners.";
  return corners.length < 3 ? "A polygon needs at least three corners." : corners;
}
