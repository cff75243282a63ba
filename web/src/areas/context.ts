import { createContext, use } from "react";

import type { Schemas } from "../api/client";
import { BAND_COLOURS, type Areas } from "../map";
import type { Role } from "./choices";
import type { Session, State } from "./session";

/** What every part of the chooser works on. */
export interface Chooser extends State {
  dataset: Schemas["Dataset"];
  role: Role;
  banded: boolean;
  session: Session;
  /** Of the level that is chosen from, once they are there. */
  areas: Areas | undefined;
  /** By row of `areas`: the band, or 0. */
  bands: Uint8Array;
  /** The band that clicks and polygons go into. */
  band: number;
}

export const ChooserContext = createContext<Chooser | null>(null);

export const useChooser = () => use(ChooserContext) as Chooser;

const CHOSEN = "#448ea5";

export const colourOf = (band: number, banded: boolean): string =>
  (banded && BAND_COLOURS[band - 1]) || CHOSEN;

export const BANDS = BAND_COLOURS.map((_, i) => ({ value: String(i + 1), label: `Band ${i + 1}` }));
