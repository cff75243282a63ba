/** From the nearest band to the furthest. They darken inwards, so they survive colour blindness. */
export const BAND_COLOURS = [
  "#7b2a70",
  "#c4466a",
  "#ec7f56",
  "#f3bb5c",
  "#a9cf94",
  "#7fb9d1",
] as const;

/** It is drawn on a white casing, so that one of the two shows on any colour. */
export const SELECTED_COLOUR = "#11181c";

export const LOCATION_COLOUR = "#59646c";
export const BACKGROUND = "#eef2f4";
export const BORDER = "#3c4a52";
export const NONE = "rgba(0, 0, 0, 0)";
