// What the user has chosen about a map, which lives in the address.
import { useMemo } from "react";
import { useSearchParams } from "react-router";

import type { Schemas } from "../api/client";
import type { Sex } from "./tables";

export type Method = Schemas["ClassMethod"]["name"];

/** The options that the exported map shares. One that is left out takes the study's default. */
export interface MapOptions {
  investigation?: string;
  sex?: Sex;
  field?: string;
  method?: Method;
  classes?: number;
  breaks?: number[];
  scale?: string;
  reverse?: boolean;
}

export interface Settings extends MapOptions {
  /** Values of the further axes, as in `year:2020`. */
  at?: string[];
  /** In per cent. */
  opacity?: number;
  /** Hides the sources, rings and polygons that chose the study area. */
  bare?: boolean;
  /** Draws a scan's circles whether or not they are significant. */
  all?: boolean;
}

export type Change = (changes: Settings) => void;

export const USUAL_OPACITY = 100;

/** As changes: back to the field's own classes, and to its own colours too. */
export const USUAL_CLASSES = { method: undefined, classes: undefined, breaks: undefined };
export const USUAL_SYMBOLOGY = { ...USUAL_CLASSES, scale: undefined, reverse: undefined };

/** The gateway judges the values, and says what is wrong with an address that was edited. */
function read(params: URLSearchParams, prefix: string): Settings {
  const text = (key: string) => params.get(prefix + key) || undefined;
  const flag = (key: string) => text(key) === "true" || undefined;
  const number = (key: string) => (text(key) ? Number(text(key)) : undefined);
  const opacity = number("opacity");
  return {
    investigation: text("investigation"),
    sex: text("sex") as Sex | undefined,
    at: text("at")?.split(","),
    field: text("field"),
    method: text("method") as Method | undefined,
    classes: number("classes"),
    breaks: text("breaks")?.split(",").map(Number),
    scale: text("scale"),
    reverse: flag("reverse"),
    opacity: opacity !== undefined && opacity >= 0 && opacity <= 100 ? opacity : undefined,
    bare: flag("bare"),
    all: flag("all"),
  };
}

export function write(params: URLSearchParams, changes: object, prefix = "") {
  for (const [key, value] of Object.entries(changes)) {
    if (value === undefined || value === false) params.delete(prefix + key);
    else params.set(prefix + key, String(value));
  }
}

/** The address's parameters, and a way to edit them that leaves no trail for the Back button. */
export function useAddress() {
  const [params, setParams] = useSearchParams();
  function edit(how: (params: URLSearchParams) => void) {
    // The router's copy lags behind a change that is still being drawn.
    const next = new URLSearchParams(location.search);
    how(next);
    setParams(next, { replace: true, preventScrollReset: true });
  }
  return [params, edit] as const;
}

/** `prefix` tells two maps on one page apart. */
export function useSettings(prefix = ""): [Settings, Change] {
  const [params, edit] = useAddress();
  const settings = useMemo(() => read(params, prefix), [params, prefix]);
  return [settings, (changes) => edit((next) => write(next, changes, prefix))];
}

export function mapOptions(settings: Settings): MapOptions {
  const { investigation, sex, field, method, classes, breaks, scale, reverse } = settings;
  return { investigation, sex, field, method, classes, breaks, scale, reverse };
}
