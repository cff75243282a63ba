// First guesses, so that a new site or file shows something at once.
import type { Schemas } from "../api/client";
import { boundsOfPoints, type Areas } from "../map";
import { MOST_BANDS, type Way } from "./choices";
import { kmBetween } from "../map/sphere";

const ROUND_KM = [0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500];

/** Round radii, from about the distance between neighbours, so that each band holds areas. */
export function firstRadii(areas: Areas, banded: boolean): number[] {
  const box = boundsOfPoints(areas.longitudes, areas.latitudes) ?? [0, 0, 0, 0];
  const across = kmBetween([box[0], box[1]], [box[2], box[3]]);
  const spacing = across / Math.sqrt(4 * areas.ids.length);
  const start = ROUND_KM.slice(0, -3).filter((km) => km < spacing).length;
  return ROUND_KM.slice(banded ? start : start + 2, start + 3);
}

export type Attribute = Schemas["Attribute"];

export const isNumeric = ({ lowest }: Attribute) => lowest != null;

export const couldBeBands = ({ lowest, highest }: Attribute) =>
  [lowest, highest].every(
    (end) => end != null && Number.isInteger(end) && end >= 1 && end <= MOST_BANDS,
  );

/** Thirds of the attribute's range, the last of which leaves nothing out. */
export function firstCutoffs({ lowest, highest }: Attribute, banded: boolean): number[] {
  const [low, high] = [lowest ?? 0, highest ?? 0];
  const inner = [2 / 3, 1 / 3].map((part) => Number((low + (high - low) * part).toPrecision(3)));
  return [...new Set([...inner.filter((cut) => banded && cut > low && cut <= high), low])];
}

export function firstWay(
  file: string,
  holds: Schemas["AreaFile"],
  radii_km: number[],
  banded: boolean,
): Way {
  if (holds.holds === "points") return { file, radii_km };
  const band = holds.attributes.find((one) => /^band(_id)?$/i.test(one.name) && couldBeBands(one));
  return holds.holds === "polygons" && banded && band
    ? { file, band_attribute: band.name }
    : { file };
}
