import { expect, test } from "vitest";

import { combine, type Answer } from "./combine";
import type { Preview } from "./queries";
import { wayStep, withRows, type Recipe } from "./recipe";

const IDS = ["a", "b", "c", "d"];

const answer = (file: string, rows: number[], more: Partial<Preview> = {}): Answer => ({
  step: wayStep({ file }),
  preview: {
    rows,
    bands: rows.map(() => 1),
    site_names: [],
    shapes: { features: [] },
    ...more,
  } as Preview,
});
const recipeOf = (answers: Answer[]): Recipe => ({
  level: "ward",
  selectAt: "ward",
  steps: answers.map(({ step }) => step),
});
const chosen = (...answers: Answer[]) => combine(recipeOf(answers), answers, IDS).choice;

test("one step stays as it was given, and several become a list", () => {
  expect(chosen(answer("x", [0]))).toEqual({ level: "ward", file: "x" });
  expect(chosen(answer("x", [3, 0]), answer("y", [0, 1]))).toEqual({
    level: "ward",
    ids: ["a", "b", "d"],
  });
});

test("an area takes its lowest band and then its nearest site, and namesakes stay apart", () => {
  const site = { site_names: [{ name: "Works", group: null }], sites: [0, 0, 0] };
  const first = answer("x", [0, 1, 2], { ...site, bands: [1, 2, 2], distance_km: [4, 6, 7] });
  const second = answer("y", [0, 1, 2], { ...site, bands: [2, 1, 2], distance_km: [3, 8, 5] });
  expect(chosen(first, second).areas).toEqual([
    { id: "a", band: 1, site: "Works", distance_km: 4 },
    { id: "b", band: 1, site: "Works (2)", distance_km: 8 },
    { id: "c", band: 2, site: "Works (2)", distance_km: 5 },
  ]);
});

test("a choice by hand overrules the steps before it", () => {
  const answers = [answer("x", [0, 1])];
  const recipe = withRows(withRows(recipeOf(answers), [0], 0), [2], 1);
  expect(combine(recipe, answers, IDS).choice.ids).toEqual(["b", "c"]);
});

test("a step that the server refused adds nothing", () => {
  const refused = { step: wayStep({ file: "y" }), error: new Error("No") };
  expect(chosen(answer("x", [0]), refused)).toEqual({ level: "ward", file: "x" });
});
