import type { Map } from "maplibre-gl";

import type { Areas } from "./areas";

/** In degrees. Across the 180th meridian, east is over 180. */
export type Bounds = [west: number, south: number, east: number, north: number];

const CLOSEST_FIT = 16;
const UNDER_TOOLS = 52;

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
  const [longitudes, latitudes]: [number[], number[]] = [[], []];
  for (const row of rows) {
    const [x = NaN, y = NaN] = [areas.longitudes[row], areas.latitudes[row]];
    const reach = areas.reaches[row] ?? 0;
    const across = Math.min(reach / Math.cos(y * (Math.PI / 180)), 180);
    longitudes.push(x - across, x + across);
    latitudes.push(y - reach, y + reach);
  }
  return boundsOfPoints(longitudes, latitudes);
}

/** Moves the map to show `bounds`, if there are any. */
export function fit(map: Map, bounds: readonly number[] | null | undefined, animate = true) {
  if (!bounds) return;
  const [west = 0, south = 0, east = 0, north = 0] = bounds;
  const { clientWidth, clientHeight } = map.getContainer();
  if (!clientWidth || !clientHeight) return;
  const edge = Math.min(20, clientWidth / 10, clientHeight / 10);
  const aside = parseFloat(getComputedStyle(map.getContainer()).getPropertyValue("--map-aside"));
  const left = Math.min(aside || edge, clientWidth / 3);
  map.fitBounds([west, Math.max(south, -85), east, Math.min(north, 85)], {
    padding: {
      top: Math.min(UNDER_TOOLS, clientHeight / 5),
      right: edge,
      bottom: edge,
      left,
    },
    maxZoom: CLOSEST_FIT,
    // A flight would load the tiles of every zoom on the way.
    linear: true,
    duration: animate ? 350 : 0,
  });
}
