import { expect, test } from "vitest";

import { learnTypes, type Option, type StudyType } from "../studyTypes/declared";
import { BLANK, draftOf, fileText, namesOf, type Draft, type Study } from "./draft";
import { stepOf } from "./navigation";
import { methodFacts } from "./summary";

const option = (name: string, more: Partial<Option> = {}) =>
  ({ name, title: name, default: null, exclusive: true, ...more }) as Option;
const NOVEL = option("novel", { title: "A novel option", default: false, exclusive: false });
const MODELLING = ["smoothing", "periods", "interaction", "regression"];
learnTypes([
  { name: "disease_mapping", options: [...MODELLING.map((name) => option(name)), NOVEL] },
  { name: "spatial_filter", takes_records: true, options: [option("filter")] },
] as StudyType[]);

const sent = (draft: Partial<Draft>) => JSON.parse(fileText({ ...BLANK, ...draft }));

test("an option that the client does not know is kept, sent and reviewed", () => {
  const draft = draftOf({ name: "A", type: "disease_mapping", novel: true } as Study);
  expect(sent(draft).novel).toBe(true);
  expect(stepOf(["novel"])).toBe("methods");
  expect(methodFacts(sent(draft))).toContainEqual(["A novel option", "Yes"]);
  expect(methodFacts(sent({}))).toContainEqual(["A novel option", "No"]);
});

test("what belongs to another type, or another way of sizing, is not sent", () => {
  const draft: Partial<Draft> = {
    smoothing: "bym",
    filter: { adaptive: 22, fixed: 3 },
    sizing: "fixed",
  };
  expect(sent(draft)).toMatchObject({ smoothing: "bym" });
  expect(sent(draft)).not.toHaveProperty("filter");
  const filter = sent({ ...draft, type: "spatial_filter" });
  expect([filter.filter, filter.smoothing]).toEqual([{ fixed: 3 }, undefined]);
});

test("periods, a regression and outside rates survive saving and opening", () => {
  const asked = {
    comparison_rates: "national",
    smoothing: "bym2",
    periods: { years: 5, reference_years: [2000, 2004] },
    interaction: "none",
    regression: ["pm10", "jsa"],
  };
  const saved = sent(draftOf({ name: "A", type: "disease_mapping", ...asked } as Study));
  expect(saved).toMatchObject(asked);
  expect(methodFacts(saved)).toContainEqual([
    "periods",
    "Of 5 years, against the rates of 2000–2004",
  ]);
  expect(stepOf(["comparison_rates"])).toBe("comparison-area");
});

test("an interaction is sent only with its model, and a comparison area only without rates", () => {
  const draft: Partial<Draft> = {
    smoothing: "bym2",
    interaction: 2,
    comparison_area: { level: "a" },
  };
  expect(sent(draft)).not.toHaveProperty("interaction");
  expect(sent({ ...draft, periods: {} })).toMatchObject({
    interaction: 2,
    comparison_area: { level: "a" },
  });
  expect(sent({ ...draft, comparison_rates: "national" })).not.toHaveProperty("comparison_area");
});

test("a study has a file or a dataset, never both", () => {
  const draft: Partial<Draft> = { source: "files", diseasepop: "a.txt", geography: "Land" };
  const [map, filter] = [sent(draft), sent({ ...draft, type: "spatial_filter" })];
  expect([map.diseasepop, map.geography]).toEqual([undefined, "Land"]);
  expect([filter.diseasepop, filter.geography]).toEqual(["a.txt", undefined]);
});

test("unnamed investigations are called after their codes, and apart", () => {
  const of = (name: string, ...codes: string[]) => ({ name, cases: "", codes });
  const names = namesOf([of("", "C34"), of("c34"), of("", "%"), of("", "A", "B", "C", "D")]);
  expect(names).toEqual(["C34 2", "c34", "all records", "A B C and others"]);
});
