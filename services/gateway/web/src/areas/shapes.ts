// Geometry for drawing alone. Which areas a shape holds is always the server's answer.
import type { Feature, FeatureCollection, Geometry, Position } from "geojson";

import type { Schemas } from "../api/client";

export type Shape = Feature<Geometry, Schemas["ShapeProperties"]>;
export type Shapes = FeatureCollection<Geometry, Schemas["ShapeProperties"]>;
/** Longitude, then latitude. */
export type Point = [number, number];
/** West, south, east, north. */
export type Box = [number, number, number, number];

const EARTH_KM = 6371.0088;
const RADIAN = Math.PI / 180;

export const asGeoJson = (features: readonly (Schemas["Shape"] | Shape)[]) =>
  ({ type: "FeatureCollection", features }) as Shapes;

/** The map runs on past 180°, and a study's places do not. */
export const wrapped = (longitude: number) =>
  Math.abs(longitude) <= 180 ? longitude : longitude - 360 * Math.round(longitude / 360);

/** To about a metre. */
export const placeAt = ([longitude, latitude]: Point) => ({
  latitude: Number(latitude.toFixed(5)),
  longitude: Number(wrapped(longitude).toFixed(5)),
});

export function pointOf({ geometry }: Shape): Point | undefined {
  return geometry.type === "Point" ? (geometry.coordinates as Point) : undefined;
}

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

export const circle = (centre: Point, km: number): Point[] =>
  Array.from({ length: 91 }, (_, step) => travel(centre, km, (step % 90) * 4));

type Nested = Position | Nested[];

/** The box that holds the shapes and `box`, if there is anything to hold. */
export function boundsOfShapes(shapes: readonly Shape[], box?: Box): Box | undefined {
  let [west, south, east, north] = box ?? [Infinity, Infinity, -Infinity, -Infinity];
  function take(part: Nested) {
    const [x, y] = part;
    if (typeof x !== "number" || typeof y !== "number") return (part as Nested[]).forEach(take);
    [west, east] = [Math.min(west, x), Math.max(east, x)];
    [south, north] = [Math.min(south, y), Math.max(north, y)];
  }
  function open(geometry: Geometry) {
    if (geometry.type === "GeometryCollection") geometry.geometries.forEach(open);
    else take(geometry.coordinates);
  }
  for (const shape of shapes) open(shape.geometry);
  return west <= east ? [west, south, east, north] : undefined;
}
