// Adds up the server's answers for a recipe's steps, and says the sum as one choice.
import type { Schemas } from "../api/client";
import { kindOf, trimmed, type AreaChoice, type Source, type Uploads, type Way } from "./choices";
import type { Preview } from "./queries";
import { choiceOf, isWay, loneStep, type Recipe, type WayStep } from "./recipe";
import { near } from "../map/sphere";
import { asGeoJson, pointOf } from "./shapes";

export interface Answer {
  step: WayStep;
  preview?: Preview;
  error?: Error;
}

interface Sum {
  /** By row of the level that is chosen from: the band, or 0. */
  bands: Uint8Array;
  /** Which answer gave the row its band, or -1, and the row's place in that answer. */
  answer: Int16Array;
  place: Int32Array;
  /** By id of a step made by hand, how many areas it changes, if any. */
  edits: Map<number, number>;
}

export interface Outcome extends Pick<Sum, "bands" | "edits"> {
  recipe: Recipe;
  answers: readonly Answer[];
  choice: AreaChoice;
  /** Those of the choice's file. */
  uploads: Uploads;
}

function addUp(recipe: Recipe, answers: readonly Answer[], size: number): Sum {
  const bands = new Uint8Array(size);
  const answer = new Int16Array(size).fill(-1);
  const place = new Int32Array(size);
  const distance = new Float64Array(size).fill(Infinity);
  const edits = new Map<number, number>();
  for (const step of recipe.steps) {
    if (!isWay(step)) {
      for (const [row, band] of step.bands) {
        if (bands[row] !== band) edits.set(step.id, (edits.get(step.id) ?? 0) + 1);
        bands[row] = band;
      }
      continue;
    }
    if (kindOf(step.way) === "all") {
      bands.forEach((held, row) => (bands[row] = Math.min(held || step.band, step.band)));
    }
    const which = answers.findIndex((one) => one.step === step);
    const preview = answers[which]?.preview;
    preview?.rows.forEach((row, i) => {
      const band = Math.max(step.band, preview.bands[i] ?? 1);
      const km = preview.distance_km?.[i] ?? Infinity;
      const held = bands[row] || Infinity;
      if (band > held || (band === held && km >= (distance[row] ?? 0))) return;
      [bands[row], answer[row], place[row], distance[row]] = [band, which, i, km];
    });
  }
  return { bands, answer, place, edits };
}

/** Two files may each have a "Site 1", and sites that share a name would count as one. */
function siteNamer(answers: readonly Answer[]) {
  const firstIn = new Map<string, number>();
  answers.forEach(({ preview }, which) => {
    const names = preview?.site_names.map(({ name }) => name) ?? [];
    for (const name of [...names, ...sourcesIn(preview).map((shape) => shape.properties.name)]) {
      if (name && !firstIn.has(name)) firstIn.set(name, which);
    }
  });
  return (name: string | null | undefined, which: number) =>
    name && firstIn.get(name) !== which ? `${name} (${which + 1})` : name;
}

const sourcesIn = (preview?: Preview) =>
  asGeoJson(preview?.shapes.features ?? []).features.filter(
    ({ properties }) => properties.kind === "source",
  );

/** The sites, and their radii if they all have the same, to stand beside the list. */
function sitesOf(answers: readonly Answer[], rename: ReturnType<typeof siteNamer>): Way {
  const sited = answers.filter(({ preview }) => sourcesIn(preview).length);
  const first = sited[0];
  if (!first) return {};
  const { sources, crs, radii_km } = first.step.way;
  const alike = sited.every(({ step }) => String(step.way.radii_km) === String(radii_km));
  if (sited.length === 1 && sources && answers[0] === first) return { sources, crs, radii_km };
  const placed = sited.flatMap((one) => {
    const known = [...(one.step.way.sources ?? []), ...(one.preview?.site_names ?? [])];
    const groups = new Map(known.map(({ name, group }) => [name, group]));
    return sourcesIn(one.preview).map((shape): Source => {
      const [longitude, latitude] = pointOf(shape) ?? [0, 0];
      const name = rename(shape.properties.name, answers.indexOf(one));
      const group = groups.get(shape.properties.name) ?? undefined;
      return { name, group, latitude, longitude: near(longitude) };
    });
  });
  return { sources: placed, radii_km: alike ? radii_km : undefined };
}

function sourcesReached(answers: readonly Answer[], size: number) {
  const reached = new Int32Array(size).fill(-1);
  for (const { preview } of answers) {
    preview?.sources_reached?.forEach((count, i) => {
      const row = preview.rows[i] ?? 0;
      if (count !== null) reached[row] = Math.max(reached[row] ?? 0, 0) + count;
    });
  }
  return reached;
}

function listOf(sum: Sum, answers: readonly Answer[], ids: ArrayLike<string>): Way {
  const rename = siteNamer(answers);
  const reached = sourcesReached(answers, ids.length);
  const areas: Schemas["ListedArea"][] = [];
  let plain = true;
  sum.bands.forEach((band, row) => {
    if (!band) return;
    const area: Schemas["ListedArea"] = { id: ids[row] ?? "", band };
    const [which, i] = [sum.answer[row] ?? -1, sum.place[row] ?? 0];
    const preview = answers[which]?.preview;
    const site = preview?.site_names[preview.sites?.[i] ?? -1];
    const [km, exposure] = [preview?.distance_km?.[i], preview?.exposure?.[i]];
    if (site?.name) area.site = rename(site.name, which);
    if (site?.group) area.site_group = site.group;
    if (km != null) area.distance_km = km;
    if (exposure != null) area.exposure = exposure;
    if (reached[row] !== -1) area.sources_reached = reached[row];
    plain &&= band === 1 && Object.keys(area).length === 2;
    areas.push(area);
  });
  const sites = areas.length ? sitesOf(answers, rename) : {};
  return plain && !sites.sources
    ? { ids: areas.map(({ id }) => id) }
    : trimmed({ areas, ...sites });
}

/** A step that the server refused adds nothing. `ids` are those of the level chosen from. */
export function combine(
  recipe: Recipe,
  answers: readonly Answer[],
  ids: ArrayLike<string>,
): Outcome {
  const sum = addUp(recipe, answers, ids.length);
  const sound = answers.filter(({ error }) => !error);
  const steps = (sound.length ? sound : answers.slice(0, 1)).map(({ step }) => step);
  const lone = sum.edits.size ? undefined : loneStep({ ...recipe, steps });
  const choice = choiceOf(recipe, lone?.way ?? listOf(sum, answers, ids));
  return {
    recipe,
    answers,
    bands: sum.bands,
    edits: sum.edits,
    choice,
    uploads: lone?.uploads ?? {},
  };
}
