import type { MapGeoJSONFeature, MapMouseEvent, Point } from "maplibre-gl";
import { useEffect, useEffectEvent, useState, type ReactNode } from "react";

import { useMap } from "./context";
import type { Drawn } from "./layers";

interface Props {
  drawn: Drawn;
  onClick?: (feature: MapGeoJSONFeature, event: MouseEvent) => void;
  tooltip?: (feature: MapGeoJSONFeature) => ReactNode;
}

const GAP = 14;

// Where layers overlap, only the top one that listens answers.
const listening = new Set<string>();

/** Clicks, the tooltip and the feature state `pointed`, for what is under the pointer. */
export function Pointer({ drawn, onClick, tooltip }: Props) {
  const map = useMap();
  const [pointed, setPointed] = useState<{ feature: MapGeoJSONFeature; at: Point }>();
  const click = useEffectEvent((feature: MapGeoJSONFeature, event: MouseEvent) =>
    onClick?.(feature, event),
  );

  useEffect(() => {
    for (const layer of drawn.layers) listening.add(layer);
    const featureAt = (point: Point) => {
      const layers = [...listening].filter((layer) => map.getLayer(layer));
      const [top] = map.queryRenderedFeatures(point, { layers });
      return top?.source === drawn.source ? top : undefined;
    };
    let frame = 0;
    const leave = () => {
      cancelAnimationFrame(frame);
      setPointed(undefined);
    };
    const move = ({ point }: MapMouseEvent) => {
      cancelAnimationFrame(frame);
      frame = requestAnimationFrame(() => {
        const feature = map.isMoving() ? undefined : featureAt(point);
        setPointed(feature && { feature, at: point });
      });
    };
    const subscriptions = [
      map.on("mousemove", move),
      map.on("mouseout", leave),
      map.on("movestart", leave),
      map.on("click", (event) => {
        // A finger does not hover.
        move(event);
        const feature = featureAt(event.point);
        if (feature) click(feature, event.originalEvent);
      }),
    ];
    return () => {
      leave();
      for (const layer of drawn.layers) listening.delete(layer);
      for (const subscription of subscriptions) subscription.unsubscribe();
    };
  }, [map, drawn]);

  const { id, sourceLayer } = pointed?.feature ?? {};
  useEffect(() => {
    if (id === undefined) return;
    const mark = (on: boolean) => {
      if (map.getSource(drawn.source))
        map.setFeatureState({ source: drawn.source, sourceLayer, id }, { pointed: on });
    };
    mark(true);
    return () => mark(false);
  }, [map, drawn, id, sourceLayer]);

  if (!pointed) return null;
  const { x, y } = pointed.at;
  const { clientWidth: width, clientHeight: height } = map.getContainer();
  const place = {
    ...(x < width * 0.55 ? { left: x + GAP } : { right: width - x + GAP }),
    ...(y < height * 0.6 ? { top: y + GAP } : { bottom: height - y + GAP }),
  };
  const content = tooltip?.(pointed.feature);
  return (
    <>
      {onClick && <span hidden data-over-clickable />}
      {content && (
        <div className="map-tooltip" role="status" data-testid="map-tooltip" style={place}>
          {content}
        </div>
      )}
    </>
  );
}
