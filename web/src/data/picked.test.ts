import { describe, expect, it } from "vitest";

import { found, match } from "./matching";
import { fromFolder, merged, textOf, type Picked } from "./picked";

const picked = (...paths: string[]): Picked =>
  new Map(paths.map((path) => [path, new File([path], path)]));
const paths = (files: Picked) => [...files.keys()].sort();

describe("picking more", () => {
  it("puts a mended file in the place of its namesake, whatever its case", () => {
    const mended = picked("CASES.csv");
    const all = merged(picked("v/tables/cases.csv", "v/wards.shp"), mended);
    expect(paths(all)).toEqual(["v/tables/cases.csv", "v/wards.shp"]);
    expect(all.get("v/tables/cases.csv")).toBe(mended.get("CASES.csv"));
  });

  it("puts a shapefile's missing part beside it", () => {
    const all = merged(picked("v/maps/wards.shp"), picked("wards.prj"));
    expect(paths(fromFolder(all))).toEqual(["maps/wards.prj", "maps/wards.shp"]);
  });

  it.each(["v", "v2"])("replaces a folder with its correction, %s", (name) => {
    const before = picked("v/cases.csv", "v/stale.csv", "dataset.toml");
    const all = merged(before, picked(`${name}/cases.csv`));
    expect(paths(all)).toEqual(["dataset.toml", `${name}/cases.csv`]);
  });

  it("keeps two folders that hold different things, with their names", () => {
    const all = merged(picked("maps/wards.shp"), picked("tables/cases.csv"));
    expect(paths(fromFolder(all))).toEqual(["maps/wards.shp", "tables/cases.csv"]);
  });
});

describe("finding the files that a description names", () => {
  const named = (...names: string[]) => names.map((name) => ({ name, required: true }));
  const sources = (names: string[], files: Picked) =>
    [...found(match(named(...names), "dataset.toml", files)).values()].map(({ name }) => name);

  it("looks in the folder when the description was added on its own", () => {
    const files = picked("v/2020/cases.csv", "v/2021/cases.csv", "v/Wards.shp", "dataset.toml");
    expect(sources(["2021/cases.csv", "./wards.shp"], files)).toEqual([
      "v/2021/cases.csv",
      "v/Wards.shp",
    ]);
  });

  it("does not guess between namesakes", () => {
    expect(sources(["cases.csv"], picked("v/a/cases.csv", "v/b/cases.csv"))).toEqual([]);
    expect(sources(["a/cases.csv", "b/cases.csv"], picked("cases.csv"))).toEqual([]);
  });
});

it("reads a description as Notepad saves it", async () => {
  const read = (...bytes: number[]) => textOf(new File([new Uint8Array(bytes)], "a"));
  expect(await read(0xff, 0xfe, 0xed, 0)).toBe("í");
  expect(await read(0xc3, 0xad)).toBe("í");
  expect(await read(0xed)).toBe("í");
});
