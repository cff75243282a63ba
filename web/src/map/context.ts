import type { Map } from "maplibre-gl";
import { createContext, use } from "react";

export const CORNERS = ["top-left", "top-right", "bottom-left", "bottom-right"] as const;
export type Corner = (typeof CORNERS)[number];

export interface Stage {
  map: Map;
  corners: Record<Corner, Element>;
}

export const StageContext = createContext<Stage | null>(null);

export function useStage(): Stage {
  const stage = use(StageContext);
  if (!stage) throw new Error("This belongs inside a MapView.");
  return stage;
}

/** The loaded map of the `MapView` above. */
export const useMap = () => useStage().map;
