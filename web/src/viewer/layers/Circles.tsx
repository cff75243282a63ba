import type { Feature, FeatureCollection } from "geojson";
import { useMemo } from "react";

import { GeoJsonLayer, useLayers, type Layer } from "../../map";
import { paletteOf } from "../../results/classes";
import { isCluster, type Mapped } from "../../results/mapped";
import { isWholeMap } from "../../results/scans";
import { Details } from "../Details";
import { circleOf, ringOf } from "../geometry";
import { toggled } from "../scene";
import { ClusterNumbers } from "./ClusterNumbers";
import { cased, dots, type LayerProps } from "./props";

const MOST_CIRCLES = 2000;

/** A scan's significant circles, and the others that are drawn: its likeliest, if none is. */
export function circlesShown(mapped: Mapped, all: boolean) {
  const rows = Array.from(
    { length: Math.min(mapped.places.length, MOST_CIRCLES) },
    (_, i) => i,
  ).filter((row) => !isWholeMap(mapped.places, row));
  const clusters = rows.filter((row) => isCluster(mapped, row));
  const others = rows.filter((row) => !isCluster(mapped, row));
  // For a restricted user, the likeliest may have been withheld.
  const likeliest =
    isCluster(mapped, 0) || mapped.study.masked ? [] : others.filter((row) => row === 0);
  return { clusters, others: all ? others : likeliest };
}

function asShapes(mapped: Mapped, rows: readonly number[]): FeatureCollection {
  const palette = paletteOf(mapped.classes);
  const features = rows.map((row): Feature => {
    const circle = circleOf(mapped, row);
    return {
      type: "Feature",
      properties: { row, colour: palette[mapped.ofRow[row] ?? 0] },
      geometry: circle.km
        ? { type: "Polygon", coordinates: [ringOf(circle).coordinates] }
        : { type: "Point", coordinates: [circle.longitude, circle.latitude] },
    };
  });
  return { type: "FeatureCollection", features };
}

const filled = (opacity: number): Layer => ({
  type: "fill",
  paint: { "fill-color": ["get", "colour"], "fill-opacity": opacity },
});

/** A scan's circles. Where there are areas, those take the colours and the clicks. */
export function Circles({
  scene,
  opacity,
  selected,
  onSelect,
  all,
}: LayerProps & { all: boolean }) {
  const shapes = useMemo(() => {
    const { clusters, others } = circlesShown(scene, all);
    return {
      clusters: asShapes(scene, clusters),
      others: asShapes(scene, others),
      both: asShapes(scene, [...others, ...clusters]),
    };
  }, [scene, all]);
  useLayers(shapes.others, [...cased(0.8, true), dots(2.5, 1)]);
  useLayers(shapes.clusters, [...cased(1.4), dots(4, 1.5)]);
  return (
    <>
      {!scene.ground && (
        <GeoJsonLayer
          data={shapes.both}
          layers={[filled(opacity), dots(6, 0, "transparent")]}
          depth="areas"
          onClick={({ properties }) => onSelect(toggled(selected, Number(properties.row)))}
          tooltip={({ properties }) => <Details scene={scene} row={Number(properties.row)} />}
        />
      )}
      <ClusterNumbers {...{ scene, selected, onSelect }} />
    </>
  );
}
