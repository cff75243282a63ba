import type { FeatureCollection } from "geojson";

import { api, ok, type Schemas } from "../api/client";
import { ofDataset } from "../api/queries";

/** An area or a postcode of the dataset, or an address from the geocoder. */
export type Place = Omit<Schemas["FoundPlace"], "kind"> & {
  kind: Schemas["FoundPlace"]["kind"] | "address";
};

const MOST_ADDRESSES = 8;
const ADDRESS_DEGREES = 0.01;
const PATIENCE_MS = 15_000;

export function findPlaces(datasetId: number, query: string, signal: AbortSignal) {
  const params = { ...ofDataset(datasetId), query: { query } };
  return ok(api.GET("/api/v1/datasets/{dataset_id}/places", { params, signal }));
}

/** Asks a geocoder that answers in GeoJSON, as Nominatim, Photon and Pelias do. */
export async function findAddresses(template: string, query: string): Promise<Place[]> {
  const reply = await fetch(template.replace("{query}", encodeURIComponent(query)), {
    credentials: "omit",
    referrerPolicy: "origin",
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
  if (!reply.ok) throw new Error(`The geocoder answered with status ${reply.status}.`);
  const { features } = (await reply.json()) as FeatureCollection;
  return features.slice(0, MOST_ADDRESSES).flatMap(({ geometry, properties, bbox }): Place[] => {
    if (geometry?.type !== "Point") return [];
    const [x = NaN, y = NaN] = geometry.coordinates;
    if (!(Math.abs(x) <= 180 && Math.abs(y) <= 90)) return [];
    const { display_name, label, name, street, city, country } = properties ?? {};
    const parts = [name, street, city, country].filter(Boolean).join(", ");
    const near = [
      x - ADDRESS_DEGREES,
      y - ADDRESS_DEGREES,
      x + ADDRESS_DEGREES,
      y + ADDRESS_DEGREES,
    ];
    return [
      {
        kind: "address",
        name: String(display_name ?? label ?? (parts || query)),
        longitude: x,
        latitude: y,
        bounds: bbox?.length === 4 && bbox.every(Number.isFinite) ? bbox : near,
      },
    ];
  });
}

/** The line under a place's name. */
export function describePlace({ kind, name, level, id, within }: Place): string {
  if (kind !== "area") return kind === "postcode" ? "Postcode" : "Address";
  return [level, id !== name && id, within && `in ${within}`].filter(Boolean).join(" · ");
}
