import { createTheme, type CSSVariablesResolver } from "@mantine/core";

const closable = { defaultProps: { closeButtonProps: { "aria-label": "Close" } } };
const dialog = { ...closable, styles: { title: { fontWeight: 600 } } };

export const theme = createTheme({
  fontFamily: "'Inter Variable', system-ui, sans-serif",
  primaryColor: "sea",
  primaryShade: 7,
  defaultRadius: "md",
  cursorType: "pointer",
  respectReducedMotion: true,
  black: "#1b2429",
  colors: {
    // prettier-ignore
    sea: ["#eef6f8", "#dcecf1", "#b9d8e1", "#94c2d0", "#6aa8bb", "#448ea5", "#2a788f", "#1d6479", "#175263", "#11404e"],
    // prettier-ignore
    gray: ["#f7f8f9", "#f0f2f4", "#e7eaed", "#dde1e5", "#c9cfd5", "#a5aeb6", "#667179", "#495259", "#343b41", "#21272b"],
    // prettier-ignore
    red: ["#fdf1f0", "#fbe2df", "#f5c2bd", "#ee9f97", "#e37a6f", "#d6574a", "#c53f32", "#ad3126", "#92281f", "#782019"],
    // prettier-ignore
    green: ["#eef7f1", "#dcefe2", "#b8dec5", "#90cba4", "#66b581", "#449c63", "#2f834d", "#246d3f", "#1c5933", "#154628"],
    // prettier-ignore
    yellow: ["#fdf7e8", "#faedcb", "#f4da99", "#ecc463", "#e0ab33", "#c48f17", "#a1730d", "#825b08", "#6b4a06", "#553a04"],
  },
  headings: {
    fontWeight: "600",
    sizes: {
      h1: { fontSize: "1.375rem" },
      h2: { fontSize: "1.0625rem" },
      h3: { fontSize: "0.9375rem" },
    },
  },
  components: {
    Badge: { defaultProps: { variant: "light", tt: "none", fw: 600 } },
    Drawer: dialog,
    Modal: dialog,
    Notification: closable,
    Paper: { defaultProps: { withBorder: true } },
    Select: { defaultProps: { allowDeselect: false } },
    Tooltip: { defaultProps: { events: { hover: true, focus: true, touch: false } } },
  },
});

/** Mantine's own greys and reds are too pale for WCAG AA. */
export const variables: CSSVariablesResolver = () => ({
  variables: {},
  dark: {},
  light: {
    "--mantine-color-dimmed": "#59646c",
    "--mantine-color-placeholder": "#6b757d",
    "--mantine-color-error": "var(--mantine-color-red-7)",
  },
});
