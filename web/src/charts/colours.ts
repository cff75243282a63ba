// Those of the exported charts.
export const INK = "#1d232b";
export const MUTED = "#5b6470";
export const PLAIN = "#8793a1";
export const HIGH = "#b35806";
export const LOW = "#542788";
export const LIMITS = { across: "#ccd3dc", above: "#f0b574", below: "#aea6d2" };
export const SELECTED = "#1583a5";
/** For a few places at once. They can be told apart without red and green. */
export const PLACES = ["#b35806", "#1583a5", "#542788", "#c9307c", "#3d8b37", "#b39500"];
