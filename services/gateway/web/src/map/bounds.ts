import type { Map } from "maplibre-gl";

import type { Areas } from "./areas";

/** In degrees. Across the 180th meridian, east is over 180. */
export type Bounds = [west: number, south: number, east: number, north: number];

const CLOSEST_FIT = 16;
const NEIGHBOURS = 3;

/** The narrowest box round the points, or round those at `rows`. Undefined if there are none. */
export function boundsOfPoints(
  longitudes: ArrayLike<number | null>,
  latitudes: ArrayLike<number | null>,
  rows: Iterable<number> = Array.prototype.keys.call(longitudes),
): Bounds | undefined {
  let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
  // The same, with longitudes from 0 to 360.
  let [from, to] = [Infinity, -Infinity];
  for (const row of rows) {
    const x = longitudes[row];
    const y = latitudes[row];
    if (x == null || y == null || Number.isNaN(x + y)) continue;
    west = Math.min(west, x);
    east = Math.max(east, x);
    south = Math.min(south, y);
    north = Math.max(north, y);
    from = Math.min(from, x < 0 ? x + 360 : x);
    to = Math.max(to, x < 0 ? x + 360 : x);
  }
  if (west > east) return undefined;
  return to - from < east - west - 1 ? [from, south, to, north] : [west, south, east, north];
}

/** A box that shows the areas at `rows`. Undefined if there are none. */
export function boundsOf(areas: Areas, rows: Iterable<number>): Bounds | undefined {
  const centroids = boundsOfPoints(areas.longitudes, areas.latitudes, rows);
  if (!centroids) return undefined;
  const [west, south, east, north] = centroids;
  const squeeze = Math.cos(((south + north) / 2) * (Math.PI / 180));
  // An area reaches about as far from its centroid as the next few centroids are.
  const nearest = new Array<number>(NEIGHBOURS).fill(Infinity);
  areas.longitudes.forEach((longitude, row) => {
    const latitude = areas.latitudes[row] ?? NaN;
    const turn = Math.abs(((longitude - (west + east) / 2 + 900) % 360) - 180);
    const across = Math.max(0, turn - (east - west) / 2) * squeeze;
    const gap = Math.max(across, south - latitude, latitude - north);
    if (gap > 1e-7 && gap < (nearest[NEIGHBOURS - 1] ?? 0)) {
      nearest[NEIGHBOURS - 1] = gap;
      nearest.sort((one, other) => one - other);
    }
  });
  const least = Math.max((east - west) * squeeze, north - south) * 0.06;
  const reach = Math.max(nearest.findLast(Number.isFinite) ?? 0, least) || 0.5;
  return [west - reach / squeeze, south - reach, east + reach / squeeze, north + reach];
}

/** Moves the map to show `bounds`, if there are any. */
export function fit(map: Map, bounds: readonly number[] | null | undefined, animate = true) {
  if (!bounds) return;
  const [west = 0, south = 0, east = 0, north = 0] = bounds;
  const { clientWidth, clientHeight } = map.getContainer();
  if (!clientWidth || !clientHeight) return;
  map.fitBounds([west, Math.max(south, -85), east, Math.min(north, 85)], {
    padding: Math.min(32, clientWidth / 10, clientHeight / 10),
    maxZoom: CLOSEST_FIT,
    // A flight would load the tiles of every zoom on the way.
    linear: true,
    duration: animate ? 350 : 0,
  });
}
