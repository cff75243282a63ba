// Those of the exported charts.
export const INK = "#1d232b";
export const MUTED = "#5b6470";
export const PLAIN = "#8793a1";
export const HIGH = "#b35806";
export const LIMITS = { across: "#ccd3dc", above: "#f0b574", below: "#aea6d2" };
export const SELECTED = "#1583a5";
