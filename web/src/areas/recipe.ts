// A study holds one way of choosing. The chooser holds several, as steps, and combines them.
import { isEmptyChoice, kindOf, trimmed, uploadsFor } from "./choices";
import type { AreaChoice, Source, Uploads, Way } from "./choices";

/** Adds areas. Where two steps hold an area, the lower band stands. */
export interface WayStep {
  id: number;
  way: Way;
  uploads: Uploads;
  /** For a way that makes no bands of its own. */
  band: number;
}

/** Overrules the steps before it. */
interface HandStep {
  id: number;
  /** By row of `selectAt`. Band 0 takes an area out. */
  bands: ReadonlyMap<number, number>;
}

export type Step = WayStep | HandStep;

export interface Recipe {
  level: string;
  selectAt: string;
  steps: readonly Step[];
}

let lastId = 0;

export const isWay = (step: Step): step is WayStep => "way" in step;

export function wayStep(way: Way, band = 1, uploads: Uploads = {}): WayStep {
  return { id: ++lastId, way: trimmed(way), uploads, band };
}

const handStep = (bands: HandStep["bands"]): HandStep => ({ id: ++lastId, bands });

export function recipeOf(choice: AreaChoice, uploads: Uploads): Recipe {
  const { level, select_at, ...way } = choice;
  const steps = isEmptyChoice(way) ? [] : [wayStep(way, 1, uploadsFor(way, uploads))];
  return { level, selectAt: select_at ?? level, steps };
}

export function choiceOf({ level, selectAt }: Recipe, way: Way): AreaChoice {
  return selectAt === level ? { level, ...way } : { level, select_at: selectAt, ...way };
}

/** The one step that says all there is to say, if there is one. */
export function loneStep({ steps }: Recipe): WayStep | undefined {
  const [step] = steps;
  return steps.length === 1 && step && isWay(step) && step.band === 1 ? step : undefined;
}

function isEverything(recipe: Recipe): boolean {
  const step = loneStep(recipe);
  return !!step && kindOf(step.way) === "all";
}

/** Nothing can be added to every area, so there the new step starts afresh. */
export function withStep(recipe: Recipe, step: Step): Recipe {
  return { ...recipe, steps: [...(isEverything(recipe) ? [] : recipe.steps), step] };
}

export function withChanged(recipe: Recipe, step: Step): Recipe {
  return { ...recipe, steps: recipe.steps.map((old) => (old.id === step.id ? step : old)) };
}

export function without(recipe: Recipe, step: Step): Recipe {
  return { ...recipe, steps: recipe.steps.filter(({ id }) => id !== step.id) };
}

export function withEverything(recipe: Recipe, band: number): Recipe {
  const step = wayStep({}, band);
  return band === 1 ? { ...recipe, steps: [step] } : withStep(recipe, step);
}

export function withRows(recipe: Recipe, rows: Iterable<number>, band: number): Recipe {
  const last = recipe.steps.at(-1);
  const open = last && !isWay(last) ? last : undefined;
  const bands = new Map(open?.bands);
  for (const row of rows) bands.set(row, band);
  if (open) return withChanged(recipe, { ...open, bands });
  return { ...recipe, steps: [...recipe.steps, handStep(bands)] };
}

export const sitesStep = ({ steps }: Recipe) =>
  steps.filter(isWay).findLast((step) => kindOf(step.way) === "sites");

/** The site joins those already there and shares their radii, or else takes `radii_km`. */
export function withSite(recipe: Recipe, site: Source, radii_km: number[]): Recipe {
  const step = sitesStep(recipe);
  const sources = step?.way.sources ?? [];
  const taken = new Set(sources.map(({ name }) => name));
  let number = sources.length + 1;
  while (taken.has(`Site ${number}`)) number += 1;
  const named = { ...site, name: site.name ?? site.postcode ?? `Site ${number}` };
  if (!step) return withStep(recipe, wayStep({ sources: [named], radii_km }));
  return withChanged(recipe, { ...step, way: { ...step.way, sources: [...sources, named] } });
}
