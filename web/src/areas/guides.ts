// What the map draws of the steps themselves.
import type { Answer } from "./combine";
import { circle, type Point } from "../map/sphere";
import { asGeoJson, pointOf, type Shape } from "./shapes";

const shape = (
  kind: "source" | "band",
  band_id: number | null,
  geometry: Shape["geometry"],
): Shape => ({
  type: "Feature",
  properties: { kind, band_id, name: null },
  geometry,
});

const inDegrees = (places: Answer["step"]["way"]["polygon"] = []) =>
  places.flatMap(({ longitude, latitude }): Point[] =>
    longitude == null || latitude == null ? [] : [[longitude, latitude]],
  );

/** The server's shapes or, where they hold no area, a sketch that shows why not. */
export function shapesOf({ step, preview }: Answer): Shape[] {
  if (preview) {
    const shapes = asGeoJson(preview.shapes.features).features;
    if (step.band === 1) return shapes;
    return shapes.map((one) => ({ ...one, properties: { ...one.properties, band_id: step.band } }));
  }
  const { polygon, sources, radii_km = [] } = step.way;
  const corners = inDegrees(polygon);
  const ring = (coordinates: Point[]) => shape("band", null, { type: "LineString", coordinates });
  if (corners.length) return [ring([...corners, ...corners.slice(0, 1)])];
  return inDegrees(sources?.slice(0, 100)).flatMap((centre) => [
    shape("source", null, { type: "Point", coordinates: centre }),
    ...radii_km.map((km) => ring(circle(centre, km))),
  ]);
}

/** The site whose rings carry the handles: the newest. */
export function anchorOf(answer: Answer): Point | undefined {
  const last = answer.step.way.sources?.at(-1);
  const sites = shapesOf(answer).filter(({ properties }) => properties.kind === "source");
  const site = sites.find(({ properties }) => properties.name === last?.name) ?? sites[0];
  return inDegrees(last && [last])[0] ?? (site && pointOf(site));
}
