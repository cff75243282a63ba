import type { Schemas } from "../api/client";
import type { Areas } from "../map";
import { kindOf, sameName, type Way } from "./choices";
import { isWay, type Recipe, type Step } from "./recipe";

/** Coarsest first, down to the finest at which both the cases and their people are known. */
export function usableLevels({ levels, cases, population }: Schemas["Dataset"], table: string) {
  const own = cases.find(({ name }) => sameName(name, table));
  const people = population.find(({ name }) => sameName(name, own?.population ?? ""));
  const last = levels.findIndex(({ name }) => name === own?.level || name === people?.level);
  return last < 0 ? levels : levels.slice(0, last + 1);
}

export const namesAreas = ({ steps }: Recipe) =>
  steps.some((step) => !isWay(step) || kindOf(step.way) === "list");

/**
 * The recipe, choosing at another level. Shapes are simply asked again. An area that was named
 * gives way to its parts, or to the coarser area that it is part of.
 */
export function chosenAt(recipe: Recipe, selectAt: string, from: Areas, to: Areas): Recipe {
  const ancestors = (areas: Areas, level: string) =>
    Object.entries(areas.ancestors).find(([name]) => sameName(name, level))?.[1];
  const wholes = ancestors(to, recipe.selectAt);
  const parents = ancestors(from, selectAt);

  function carry<T>(items: ReadonlyMap<number, T>, bandOf: (item: T) => number) {
    const carried = new Map<number, T>();
    wholes?.forEach((whole, row) => {
      const item = items.get(whole);
      if (item !== undefined) carried.set(row, item);
    });
    for (const [row, item] of parents ? items : []) {
      const parent = parents?.[row] ?? 0;
      const held = carried.get(parent);
      const inner = held === undefined || bandOf(item) < bandOf(held);
      if (bandOf(item) && inner) carried.set(parent, item);
    }
    return carried;
  }

  function carryList(way: Way): Way {
    const listed: Schemas["ListedArea"][] = way.areas ?? way.ids?.map((id) => ({ id })) ?? [];
    const byRow = new Map(listed.map((area) => [from.rowOf(area.id) ?? -1, area]));
    // Its ids may have been of the new level all along.
    if (byRow.has(-1)) return way;
    const areas = Array.from(
      carry(byRow, ({ band }) => band ?? 1),
      // One part's distance and exposure are not those of the whole.
      ([row, area]) => ({ ...(wholes ? area : { band: area.band }), id: to.ids[row] ?? "" }),
    );
    return way.areas ? { ...way, areas } : { ...way, ids: areas.map(({ id }) => id) };
  }

  const steps = recipe.steps.map((step): Step => {
    if (!isWay(step)) return { ...step, bands: carry(step.bands, (band) => band) };
    return kindOf(step.way) === "list" ? { ...step, way: carryList(step.way) } : step;
  });
  return { ...recipe, selectAt, steps };
}
