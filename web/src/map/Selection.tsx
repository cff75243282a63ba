import type { MultiPoint } from "geojson";
import type { ExpressionSpecification, SourceSpecification } from "maplibre-gl";
import { useEffect, useMemo, useState } from "react";

import { useAreas } from "./areas";
import { SELECTED_COLOUR } from "./colours";
import { useMap } from "./context";
import { useLayers, useSource, type Layer } from "./layers";
import { OF_AREAS, widerThan } from "./tiles";

interface Props {
  datasetId: number;
  level: string;
  source: SourceSpecification;
  rows: ReadonlySet<number>;
}

// More heavy outlines than this would hide the map, so the other areas are veiled instead.
const MOST_OUTLINED = 50;

/** It has a source of its own, so that a click does not make every area be coloured again. */
export function Selection({ datasetId, level, source, rows }: Props) {
  const few = rows.size <= MOST_OUTLINED;
  const layers = useMemo((): Layer[] => {
    const chosen: ExpressionSpecification = ["match", ["id"], Array.from(rows), true, false];
    const line = (colour: string, width: number): Layer => ({
      ...OF_AREAS,
      type: "line",
      filter: few ? chosen : ["all", widerThan(8), chosen],
      layout: { "line-join": "round" },
      paint: { "line-color": colour, "line-width": width },
    });
    const veil: Layer = {
      ...OF_AREAS,
      type: "fill",
      filter: few ? false : ["!", chosen],
      paint: { "fill-color": "white", "fill-opacity": 0.65, "fill-antialias": false },
    };
    return [veil, line("white", few ? 4.5 : 1.8), line(SELECTED_COLOUR, few ? 2 : 0.8)];
  }, [rows, few]);
  const drawn = useSource(source, layers, "selection");
  return few && <Specks datasetId={datasetId} level={level} rows={rows} among={drawn.source} />;
}

const SPECK: Layer = {
  type: "circle",
  paint: {
    "circle-radius": 2.5,
    "circle-color": SELECTED_COLOUR,
    "circle-stroke-color": "white",
    "circle-stroke-width": 1.5,
  },
};

/** A dot for each selected area that is too small to be in the tiles at this zoom. */
function Specks({ datasetId, level, rows, among }: Omit<Props, "source"> & { among: string }) {
  const map = useMap();
  const areas = useAreas(datasetId, level).data;
  const [unseen, setUnseen] = useState("");

  useEffect(() => {
    const look = () => {
      const found = map.querySourceFeatures(among, {
        sourceLayer: OF_AREAS["source-layer"],
        filter: ["match", ["id"], [...rows], true, false],
      });
      const seen = new Set(found.map((feature) => feature.id));
      const view = map.getBounds();
      const inView = (row: number) =>
        view.contains([areas?.longitudes[row] ?? 0, areas?.latitudes[row] ?? 0]);
      setUnseen([...rows].filter((row) => !seen.has(row) && inView(row)).join());
    };
    const subscription = map.on("idle", look);
    return () => subscription.unsubscribe();
  }, [map, among, rows, areas]);

  const dots = useMemo((): MultiPoint | undefined => {
    if (!areas || !unseen) return undefined;
    const still = unseen
      .split(",")
      .map(Number)
      .filter((row) => rows.has(row));
    const coordinates = still.map((row) => [areas.longitudes[row] ?? 0, areas.latitudes[row] ?? 0]);
    return { type: "MultiPoint", coordinates };
  }, [areas, unseen, rows]);
  useLayers(dots, [SPECK], "selection");
  return null;
}
