export const SMOOTHINGS = {
  none: ["Empirical Bayes alone", "Draws each risk towards the overall level. It is always given."],
  het: ["HET", "Full Bayes, towards the overall level. For risks with no spatial pattern."],
  car: ["CAR", "Full Bayes, towards each area's neighbours. For risks that vary smoothly."],
  bym: ["BYM", "Full Bayes with both effects, weighed by the data. The usual choice for a map."],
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
