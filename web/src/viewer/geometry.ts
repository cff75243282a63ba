// Points and circles as GeoJSON.
import type { LineString, MultiLineString, MultiPoint, Position } from "geojson";

import type { Schemas } from "../api/client";
import { circle, near } from "../map/sphere";
import type { Mapped } from "../results/mapped";

const KM_PER_MILE = 1.609344;

export interface Circle {
  longitude: number;
  latitude: number;
  km: number;
}

/** The circle of a row of a filter or a scan. */
export function circleOf(
  { choices: { centres }, places: { columns }, scan }: Mapped,
  row: number,
): Circle {
  const radius = columns.radius_km?.[row] ?? Number(columns.Filter_miles?.[row]) * KM_PER_MILE;
  return {
    longitude: near(Number((centres?.longitudes ?? columns.Longitude)?.[row]), 0),
    latitude: Number((centres?.latitudes ?? columns.Latitude)?.[row]),
    km: Number(radius) * Number(scan?.km_per_unit ?? 1),
  };
}

/** It starts at the north. */
export const ringOf = ({ longitude, latitude, km }: Circle, sides?: number): LineString => ({
  type: "LineString",
  coordinates: circle([longitude, latitude], km, sides),
});

/** The northern, eastern, southern and western points of each circle. */
export function reachOf(circles: Iterable<Circle>): Schemas["Points"] {
  const points = [...circles].flatMap((one) => ringOf(one, 4).coordinates);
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
