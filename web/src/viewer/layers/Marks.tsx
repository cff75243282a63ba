// Lines and points that lie over the colours.
import type { Geometry, GeometryCollection, MultiPoint } from "geojson";
import { useMemo } from "react";

import type { Schemas } from "../../api/client";
import type { StudyAreas } from "../../areas";
import { GeoJsonLayer, LOCATION_COLOUR, useLayers } from "../../map";
import { isWholeMap } from "../../results/scans";
import { asPoints, circleOf, ringOf } from "../geometry";
import { cased, dots, type LayerProps } from "./props";

const MOST_RINGS = 100;

/** The sources, rings and polygons that chose the study area. */
export function SelectionShapes({ shapes }: Pick<StudyAreas, "shapes">) {
  useLayers(shapes, cased(1, true));
  return (
    <GeoJsonLayer
      data={shapes}
      layers={[dots(5, 2)]}
      depth="top"
      tooltip={({ properties }) => String(properties.name || "Source")}
    />
  );
}

/** Where a DMAP file's records are. */
export function Locations({ points }: { points: Schemas["Points"] }) {
  const data = useMemo(() => asPoints(points), [points]);
  const radius = Math.min(2, Math.max(0.6, 50 / Math.sqrt(points.longitudes.length)));
  useLayers(data, [dots(radius, 0, LOCATION_COLOUR)], "outlines");
  return null;
}

/** The centre of each selected filter or circle and, unless they are very many, its edge. */
export function SelectedCircles({ scene, selected }: LayerProps) {
  const data = useMemo((): GeometryCollection => {
    const circles = [...selected]
      .filter((row) => !isWholeMap(scene.places, row))
      .map((row) => circleOf(scene, row));
    const coordinates = circles.map(({ longitude, latitude }) => [longitude, latitude]);
    const centres: MultiPoint = { type: "MultiPoint", coordinates };
    const edges: Geometry[] = circles.length > MOST_RINGS ? [] : circles.map((one) => ringOf(one));
    return { type: "GeometryCollection", geometries: circles.length ? [centres, ...edges] : [] };
  }, [scene, selected]);
  const few = selected.size <= MOST_RINGS;
  useLayers(data, [...cased(2.4), few ? dots(3.5, 1.5) : dots(1.5, 0.5)], "top");
  return null;
}
