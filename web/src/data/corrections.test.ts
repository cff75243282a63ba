import { expect, it } from "vitest";

import { obstacle, withAnswer, withHolds, withRole, type Corrections } from "./corrections";

const NONE: Corrections = { name: "data", files: [], answers: {} };

it("moves a role that one column has, and shares one that several may have", () => {
  let said = withRole(withRole(NONE, "a.csv", "yr", "year"), "a.csv", "period", "year");
  said = withRole(withRole(said, "a.csv", "race", "stratum"), "a.csv", "origin", "stratum");
  expect(said.files).toEqual([
    { file: "a.csv", roles: { period: "year", race: "stratum", origin: "stratum" } },
  ]);
});

it("forgets the roles that a file's new kind cannot have", () => {
  const said = withRole(withRole(NONE, "a.csv", "n", "cases"), "a.csv", "yr", "year");
  expect(withHolds(said, "a.csv", "population").files).toEqual([
    { file: "a.csv", holds: "population", roles: { yr: "year" } },
  ]);
});

it("takes a blank for no answer", () => {
  const said = withAnswer(NONE, "crs", " EPSG:27700 ");
  expect(said.answers).toEqual({ crs: "EPSG:27700" });
  expect(withAnswer(said, "crs", " ").answers).toEqual({});
});

it("holds a draft back while a doubt is open or a table is lacking", () => {
  const question = { id: "a", file: "a.csv", text: "?" };
  const draft = { text: "", files: [], lacking: [], questions: [{ ...question, answer: "Yes" }] };
  expect(obstacle(draft)).toBe("");
  expect(obstacle({ ...draft, questions: [question, question] })).toMatch("2 doubts");
  expect(obstacle({ ...draft, lacking: ["table of cases"] })).toMatch("no table of cases");
});
