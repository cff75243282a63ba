export const SMOOTHINGS = {
  none: ["Empirical Bayes alone", "Draws each risk towards the overall level. It is always given."],
  bym2: [
    "BYM2 (recommended)",
    "Full Bayes, towards each area's neighbours and the overall level, weighed by the data. Only it takes periods and a regression.",
  ],
  het: ["HET", "Full Bayes, towards the overall level. For risks with no spatial pattern."],
  car: ["CAR", "Full Bayes, towards each area's neighbours. For risks that vary smoothly."],
  bym: [
    "BYM",
    "Full Bayes with both effects, under the older gamma priors. To match the RIF or WinBUGS.",
  ],
} as const;

export const INTERACTIONS = {
  4: "Type 4: smoothly, and like their neighbours",
  3: "Type 3: like their neighbours, afresh in each period",
  2: "Type 2: smoothly, each on its own",
  1: "Type 1: freely",
  none: "None: all areas share one trend",
} as const;

/** BYM2's standard deviations, by the names of their priors. */
export const DEVIATIONS = {
  spatial_sd: "Between areas",
  temporal_sd: "Over time",
  interaction_sd: "Interaction",
} as const;

export const STANDARDS = {
  none: "None: no direct rates",
  european2013: "European Standard Population 2013",
  who: "WHO World Standard 2000–2025",
  us2000: "United States standard million, 2000",
  own: "My own weights",
} as const;

/** 0.07 is 7, and not 7.000000000000001. */
export const percent = (share: number) => Number((100 * share).toPrecision(12));
