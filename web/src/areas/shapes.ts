// Geometry for drawing alone. Which areas a shape holds is always the server's answer.
import type { Feature, FeatureCollection, Geometry, Position } from "geojson";

import type { Schemas } from "../api/client";
import type { Bounds } from "../map";
import { near, type Point } from "../map/sphere";

export type Shape = Feature<Geometry, Schemas["ShapeProperties"]>;
export type Shapes = FeatureCollection<Geometry, Schemas["ShapeProperties"]>;

export const asGeoJson = (features: readonly (Schemas["Shape"] | Shape)[]) =>
  ({ type: "FeatureCollection", features }) as Shapes;

/** To about a metre. */
export const placeAt = ([longitude, latitude]: Point) => ({
  latitude: Number(latitude.toFixed(5)),
  longitude: Number(near(longitude).toFixed(5)),
});

export function pointOf({ geometry }: Shape): Point | undefined {
  return geometry.type === "Point" ? (geometry.coordinates as Point) : undefined;
}

type Nested = Position | Nested[];

/** The box that holds the shapes and `box`, if there is anything to hold. */
export function boundsOfShapes(shapes: readonly Shape[], box?: Bounds): Bounds | undefined {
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
