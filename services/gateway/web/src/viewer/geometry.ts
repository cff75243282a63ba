// Points and circles as GeoJSON, on the sphere that filters and scans measure.
import type { LineString, MultiLineString, MultiPoint, Position } from "geojson";

import type { Schemas } from "../api/client";
import type { Mapped } from "../results/mapped";

const EARTH_KM = 6371.0088;
const KM_PER_MILE = 1.609344;
const RADIANS = Math.PI / 180;
const SIDES = 72;

export interface Circle {
  longitude: number;
  latitude: number;
  km: number;
}

/** The same longitude, written within 180 degrees of `meridian`. */
export const near = (longitude: number, meridian: number) =>
  longitude - 360 * Math.round((longitude - meridian) / 360);

/** The circle of a row of a filter or a scan. */
export function circleOf(
  { choices: { centres }, places: { columns } }: Mapped,
  row: number,
): Circle {
  return {
    longitude: near(Number((centres?.longitudes ?? columns.Longitude)?.[row]), 0),
    latitude: Number((centres?.latitudes ?? columns.Latitude)?.[row]),
    km: Number(columns.radius_km?.[row] ?? Number(columns.Filter_miles?.[row]) * KM_PER_MILE),
  };
}

/** It starts at the north. */
export function ringOf({ longitude, latitude, km }: Circle, sides = SIDES): LineString {
  const [angle, from] = [km / EARTH_KM, latitude * RADIANS];
  const { sin, cos } = Math;
  const coordinates = Array.from({ length: sides + 1 }, (_, i) => {
    const bearing = (2 * Math.PI * (i % sides)) / sides;
    const north = Math.asin(sin(from) * cos(angle) + cos(from) * sin(angle) * cos(bearing));
    const east = Math.atan2(
      sin(bearing) * sin(angle) * cos(from),
      cos(angle) - sin(from) * sin(north),
    );
    return [longitude + east / RADIANS, north / RADIANS];
  });
  return { type: "LineString", coordinates };
}

/** The northern, eastern, southern and western points of each circle. */
export function reachOf(circles: Iterable<Circle>): Schemas["Points"] {
  const points = [...circles].flatMap((circle) => ringOf(circle, 4).coordinates);
  return { longitudes: points.map(([x = 0]) => x), latitudes: points.map(([, y = 0]) => y) };
}

const positions = ({ longitudes, latitudes }: Schemas["Points"]): Position[] =>
  longitudes.map((x, i) => [near(x, longitudes[0] ?? 0), latitudes[i] ?? 0]);

export const asPoints = (points: Schemas["Points"]): MultiPoint => ({
  type: "MultiPoint",
  coordinates: positions(points),
});

export const asLines = (rings: Schemas["Points"][]): MultiLineString => ({
  type: "MultiLineString",
  coordinates: rings.map(positions),
});
