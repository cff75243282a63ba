import type { Map } from "maplibre-gl";

import { whole } from "../ui/words";

const LONGEST_PIXELS = 96;

/** A round distance, and its length in pixels at the middle of the map. */
export function scaleOf(map: Map) {
  const { x, y } = map.project(map.getCenter());
  const perPixel = map.unproject([x + 1, y]).distanceTo(map.getCenter());
  const most = perPixel * LONGEST_PIXELS;
  const power = 10 ** Math.floor(Math.log10(most));
  const metres = power * ([5, 2].find((step) => step * power <= most) ?? 1);
  const text = metres < 1000 ? `${whole(metres)} m` : `${whole(metres / 1000)} km`;
  return { text, pixels: Math.round(metres / perPixel) || 0 };
}
