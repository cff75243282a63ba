import type { ExpressionSpecification } from "maplibre-gl";
import { useMemo, type ReactNode } from "react";

import { Failure } from "../ui/states";
import { BORDER, NONE, SELECTED_COLOUR } from "./colours";
import { useSource } from "./layers";
import { Pointer } from "./Pointer";
import { Selection } from "./Selection";
import { colourByClass, fadingIn, OF_AREAS, useTiles, widerThan } from "./tiles";

interface Props {
  datasetId: number;
  level: string;
  /** Each row's place in `palette`; an area past its end is clear. Memoise it. */
  classes: Uint8Array;
  palette: readonly string[];
  opacity?: number;
  selected?: ReadonlySet<number>;
  /** Enter, on a map that has the focus, clicks the area at its centre. */
  onClick?: (row: number, event: MouseEvent) => void;
  tooltip?: (row: number) => ReactNode;
}

const POINTED: ExpressionSpecification = ["boolean", ["feature-state", "pointed"], false];
const BORDER_OPACITY = fadingIn(0.28);

/** A level's areas, coloured by class. */
export function AreaLayer(props: Props) {
  const { datasetId, level, classes, palette, opacity = 1, selected, onClick, tooltip } = props;
  const { source, error, refetch } = useTiles(datasetId, level);
  const colours = palette.join("|");
  const colour = useMemo(
    () => colourByClass(classes, colours.split("|").filter(Boolean)),
    [classes, colours],
  );
  const drawn = useSource(
    source,
    [
      {
        ...OF_AREAS,
        type: "fill",
        // Smoothed edges overlap, which shows as seams when the areas are translucent.
        paint: { "fill-color": colour, "fill-opacity": opacity, "fill-antialias": false },
      },
      {
        ...OF_AREAS,
        type: "line",
        filter: widerThan(4),
        layout: { "line-join": "bevel" },
        paint: { "line-color": BORDER, "line-width": 0.7, "line-opacity": BORDER_OPACITY },
      },
      {
        ...OF_AREAS,
        type: "line",
        filter: widerThan(8),
        layout: { "line-join": "bevel" },
        paint: { "line-color": ["case", POINTED, SELECTED_COLOUR, NONE], "line-width": 1.5 },
      },
    ],
    "areas",
  );
  const fill = useMemo(() => ({ ...drawn, layers: drawn.layers.slice(0, 1) }), [drawn]);

  if (error)
    return (
      <div className="map-notice">
        <Failure title="The boundaries could not be loaded" error={error} retry={refetch} />
      </div>
    );
  return (
    <>
      {source && !!selected?.size && (
        <Selection datasetId={datasetId} level={level} source={source} rows={selected} />
      )}
      {(onClick || tooltip) && (
        <Pointer
          key={`${datasetId} ${level}`}
          drawn={fill}
          onClick={onClick && ((feature, event) => onClick(Number(feature.id), event))}
          tooltip={tooltip && ((feature) => tooltip(Number(feature.id)))}
        />
      )}
    </>
  );
}
