// Places and distances on the sphere that filters and scans measure.

/** Longitude, then latitude. */
export type Point = [number, number];

const EARTH_KM = 6371.0088;
const RADIAN = Math.PI / 180;

/** The same longitude, written within 180 degrees of `meridian`. */
export const near = (longitude: number, meridian = 0) =>
  longitude - 360 * Math.round((longitude - meridian) / 360);

export function kmBetween([x1, y1]: Point, [x2, y2]: Point): number {
  const haversine = (degrees: number) => Math.sin((degrees * RADIAN) / 2) ** 2;
  const across = Math.cos(y1 * RADIAN) * Math.cos(y2 * RADIAN) * haversine(x2 - x1);
  return 2 * EARTH_KM * Math.asin(Math.sqrt(haversine(y2 - y1) + across));
}

/** `bearing` is in degrees from north. */
export function travel([x, y]: Point, km: number, bearing: number): Point {
  const { sin, cos, asin, atan2 } = Math;
  const [arc, from, way] = [km / EARTH_KM, y * RADIAN, bearing * RADIAN];
  const to = asin(sin(from) * cos(arc) + cos(from) * sin(arc) * cos(way));
  const turn = atan2(sin(way) * sin(arc) * cos(from), cos(arc) - sin(from) * sin(to));
  return [x + turn / RADIAN, to / RADIAN];
}

/** A closed ring that starts at the north. */
export const circle = (centre: Point, km: number, sides = 90): Point[] =>
  Array.from({ length: sides + 1 }, (_, i) => travel(centre, km, (360 * (i % sides)) / sides));
