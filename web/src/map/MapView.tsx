import "./map.css";

import { Loader } from "@mantine/core";
import { useIsFetching } from "@tanstack/react-query";
import { MonitorX } from "lucide-react";
import type { Map } from "maplibre-gl";
import {
  useCallback,
  useEffect,
  useId,
  useImperativeHandle,
  useLayoutEffect,
  useState,
  type ReactNode,
  type Ref,
} from "react";

import { queries } from "../api/queries";
import { Empty } from "../ui/states";
import { MAP_DATA } from "./areas";
import { fit } from "./bounds";
import { CORNERS, StageContext, type Stage } from "./context";
import { Controls } from "./Controls";
import { createMap } from "./create";

interface Props {
  label: string;
  /** West, south, east, north. The map moves there whenever the numbers change. */
  bounds?: readonly number[] | null;
  mapRef?: Ref<Map | null>;
  children?: ReactNode;
}

/** A map that fills its parent. Its children are drawn once it is ready. */
export function MapView({ label, bounds, mapRef, children }: Props) {
  const [stage, setStage] = useState<Stage | "impossible">();
  const map = typeof stage === "object" ? stage.map : null;
  const help = useId();
  const fetching = useIsFetching({ queryKey: MAP_DATA });

  const attach = useCallback((container: HTMLDivElement) => {
    const made = createMap(container);
    if (!made) return setStage("impossible");
    const corners = Object.fromEntries(
      CORNERS.map((name) => [name, container.parentElement?.querySelector(`.map-${name}`)]),
    ) as Stage["corners"];
    const loading = made.on("style.load", () => setStage({ map: made, corners }));
    return () => {
      loading.unsubscribe();
      // The children take their layers off it first.
      setTimeout(() => made.remove(), 100);
    };
  }, []);

  useImperativeHandle<Map | null, Map | null>(mapRef, () => map, [map]);
  useFit(map, bounds?.join());
  useIdleMark(map, fetching);
  useEffect(() => {
    map?.getCanvas().setAttribute("role", "application");
    map?.getCanvas().setAttribute("aria-label", label);
    map?.getCanvas().setAttribute("aria-describedby", help);
  }, [map, label, help]);

  if (stage === "impossible")
    return (
      <Empty icon={MonitorX} title="This browser cannot draw maps">
        Maps need WebGL 2. Switch on hardware acceleration, or use another browser. Tables, charts
        and exports work without it.
      </Empty>
    );
  return (
    <div className="map" data-testid="map" data-waiting={fetching > 0 || undefined}>
      <div className="map-canvas" ref={attach} />
      <div className="map-crosshair" />
      <div className="map-keys" id={help}>
        Arrows move, finely with Shift. + and − zoom. Enter clicks the centre.
      </div>
      <Loader className="map-busy" size="sm" aria-hidden />
      {CORNERS.map((name) => (
        <div key={name} className={`map-corner map-${name}`} />
      ))}
      {stage && (
        <StageContext value={stage}>
          <Controls />
          {children}
        </StageContext>
      )}
    </div>
  );
}

/** Until the map is moved, it also keeps to the bounds as its size changes. */
function useFit(map: Map | null, bounds: string | undefined) {
  // Before any layer is added, so that no tiles are fetched for another view.
  useLayoutEffect(() => {
    if (!map || !bounds) return;
    const view = () => `${map.getCenter().toString()} ${map.getZoom()}`;
    const show = () => {
      fit(map, bounds.split(",").map(Number), false);
      return view();
    };
    let fitted = show();
    const resizing = map.on("resize", () => {
      if (view() === fitted) fitted = show();
    });
    return () => resizing.unsubscribe();
  }, [map, bounds]);
}

/** Sets data-idle on the map's frame: "true" once all is loaded and drawn. */
function useIdleMark(map: Map | null, fetching: number) {
  useEffect(() => {
    if (!map) return;
    const mark = (idle: boolean) =>
      map.getContainer().parentElement?.setAttribute("data-idle", String(idle));
    const subscriptions = [
      map.on("idle", () => mark(!queries.isFetching({ queryKey: MAP_DATA }))),
      map.on("render", () => mark(false)),
      map.on("movestart", () => mark(false)),
      map.on("dataloading", () => mark(false)),
    ];
    mark(false);
    map.triggerRepaint();
    return () => subscriptions.forEach((one) => one.unsubscribe());
  }, [map, fetching]);
}
