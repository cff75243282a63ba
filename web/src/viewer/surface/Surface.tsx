import type { Polygon } from "geojson";
import { addProtocol, type MapMouseEvent, type RasterSourceSpecification } from "maplibre-gl";
import { useEffect, useEffectEvent, useMemo, useState } from "react";

import { GeoJsonLayer, useLayers, useMap } from "../../map";
import { useSource } from "../../map/layers";
import { excessIn } from "../../results/mapped";
import { Details } from "../Details";
import { asLines } from "../geometry";
import { cased, type LayerProps } from "../layers/props";
import { toggled } from "../scene";
import { Grid } from "./grid";
import { drawTile, TILE, type Surface as Drawing } from "./tiles";

// A raster has no features to point at, so a clear sheet over it carries the tooltip.
const EVERYWHERE: Polygon = {
  type: "Polygon",
  // prettier-ignore
  coordinates: [[[-180, -85], [180, -85], [180, 85], [-180, 85], [-180, -85]]],
};

const drawings = new Map<string, Drawing>();
let serial = 0;

addProtocol("surface", async ({ url }, { signal }) => {
  // Each tile takes a turn of its own, so that the page answers in between.
  await new Promise((resume) => setTimeout(resume));
  const [name = "", ...tile] = url.split("/").slice(2);
  const [zoom = 0, x = 0, y = 0] = tile.map(Number);
  const drawing = drawings.get(name);
  return { data: drawing && !signal.aborted ? drawTile(drawing, zoom, x, y) : new ArrayBuffer(0) };
});

function tilesOf(drawing: Drawing) {
  const name = String(++serial);
  const tiles = [`surface://${name}/{z}/{x}/{y}`];
  const source: RasterSourceSpecification = { type: "raster", tiles, tileSize: TILE, maxzoom: 17 };
  return { name, drawing, source };
}

/** A filter's values between its grid points, and the outline of any excess beyond chance. */
export function Surface({ scene, opacity, selected, onSelect }: LayerProps) {
  const { places, values, classes } = scene;
  const { surface } = scene.choices;
  const grid = useMemo(
    () => new Grid(places.columns.Longitude ?? [], places.columns.Latitude ?? []),
    [places],
  );
  const tiles = useMemo(() => {
    const ground = surface?.ground.map((ring) => grid.projectAll(ring)) ?? [];
    return tilesOf({ grid, values, classes, ground, hasGaps: !!surface?.has_gaps });
  }, [grid, values, classes, surface]);
  useEffect(() => {
    drawings.set(tiles.name, tiles.drawing);
    return () => void drawings.delete(tiles.name);
  }, [tiles]);
  const paint = { "raster-opacity": opacity, "raster-fade-duration": 0 };
  useSource(tiles.source, [{ type: "raster", paint }], "areas");

  const rings = excessIn(scene)?.rings;
  useLayers(
    useMemo(() => rings && asLines(rings), [rings]),
    cased(1.8),
  );

  const map = useMap();
  const [pointed, setPointed] = useState<number>();
  const point = useEffectEvent(({ type, lngLat }: MapMouseEvent) => {
    const row = map.isMoving() ? undefined : grid.rowAt(lngLat.lng, lngLat.lat);
    setPointed(row);
    if (type === "click" && row !== undefined) onSelect(toggled(selected, row));
  });
  useEffect(() => {
    const leave = () => setPointed(undefined);
    const subscriptions = [
      map.on("mousemove", (event) => point(event)),
      map.on("click", (event) => point(event)),
      map.on("mouseout", leave),
      map.on("movestart", leave),
    ];
    return () => subscriptions.forEach((one) => one.unsubscribe());
  }, [map]);
  return (
    <GeoJsonLayer
      data={EVERYWHERE}
      layers={[{ type: "fill", paint: { "fill-opacity": 0 } }]}
      depth="areas"
      tooltip={() => pointed !== undefined && <Details scene={scene} row={pointed} />}
    />
  );
}
