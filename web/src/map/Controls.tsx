import { useLocalStorage, useWindowEvent } from "@mantine/hooks";
import { Globe, Maximize, Minimize, Minus, Plus } from "lucide-react";
import type { RasterSourceSpecification } from "maplibre-gl";
import { useEffect, useMemo, useState } from "react";

import type { Schemas } from "../api/client";
import { useSite } from "../api/queries";
import { useMap } from "./context";
import { useSource, type Layer } from "./layers";
import { InCorner, MapButton, MapTools } from "./MapTools";
import { scaleOf } from "./scale";

/** What every map has. */
export function Controls() {
  const map = useMap();
  const base = useSite().data?.base_map;
  const [wanted, setWanted] = useLocalStorage({
    key: "base-map",
    defaultValue: true,
    getInitialValueInEffect: false,
  });
  return (
    <>
      <MapTools label="View" position="top-right">
        <MapButton label="Zoom in" icon={Plus} onClick={() => map.zoomIn()} />
        <MapButton label="Zoom out" icon={Minus} onClick={() => map.zoomOut()} />
        <FullScreen />
        {base && (
          <MapButton
            label="Base map"
            icon={Globe}
            pressed={wanted}
            onClick={() => setWanted(!wanted)}
          />
        )}
      </MapTools>
      <InCorner position="bottom-right">
        <div className="map-footnotes">
          <Trouble />
          {base && wanted && <BaseMap {...base} />}
          <Scale />
        </div>
      </InCorner>
    </>
  );
}

/** The page goes full screen and the map covers it, so that menus and dialogs still show. */
function FullScreen() {
  const map = useMap();
  const [full, setFull] = useState(false);
  useWindowEvent("keydown", (event) => event.key === "Escape" && setFull(false));
  useEffect(() => {
    if (!full) return;
    const frame = map.getContainer().parentElement;
    const follow = () => document.fullscreenElement ?? setFull(false);
    frame?.toggleAttribute("data-full", true);
    document.addEventListener("fullscreenchange", follow);
    // If the browser refuses, the map still fills the window.
    document.documentElement.requestFullscreen?.().catch(() => {});
    return () => {
      frame?.toggleAttribute("data-full", false);
      document.removeEventListener("fullscreenchange", follow);
      if (document.fullscreenElement) void document.exitFullscreen();
    };
  }, [map, full]);
  return (
    <MapButton
      label={full ? "Leave full screen" : "Full screen"}
      icon={full ? Minimize : Maximize}
      onClick={() => setFull(!full)}
    />
  );
}

// Paler than it comes, so that its colours are not taken for results.
const MUTED: Layer = { type: "raster", paint: { "raster-saturation": -0.7 } };

function BaseMap({ url, credit }: NonNullable<Schemas["Site"]["base_map"]>) {
  const source = useMemo(
    (): RasterSourceSpecification => ({ type: "raster", tiles: [url], tileSize: 256, maxzoom: 18 }),
    [url],
  );
  useSource(source, [MUTED], "base");
  return <span data-credit>{credit}</span>;
}

function Scale() {
  const map = useMap();
  const [scale, setScale] = useState(() => scaleOf(map));
  useEffect(() => {
    const measure = () => setScale(scaleOf(map));
    const subscription = map.on("move", measure);
    measure();
    return () => subscription.unsubscribe();
  }, [map]);
  return (
    <span className="map-scale" data-testid="map-scale" style={{ width: scale.pixels }}>
      {scale.text}
    </span>
  );
}

/** A missing tile must not pass for ground that has no areas. */
function Trouble() {
  const map = useMap();
  const [missing, setMissing] = useState("");
  useEffect(() => {
    const subscriptions = [
      map.on("error", (event) => {
        const source = "sourceId" in event && map.getSource(String(event.sourceId));
        if (!source || source.type === "geojson") return console.error(event.error);
        setMissing(source.type === "raster" ? "The base map" : "Some boundaries");
      }),
      map.on("zoomstart", () => setMissing("")),
    ];
    return () => subscriptions.forEach((one) => one.unsubscribe());
  }, [map]);
  return missing && <span role="alert">{missing} could not be loaded.</span>;
}
