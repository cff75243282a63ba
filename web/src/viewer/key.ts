// What a map's legend and its note say, on the page and in the saved picture alike.
import type { Entry, Key } from "../map";
import { maskedClass, paletteOf } from "../results/classes";
import { excessIn, isCluster } from "../results/mapped";
import { labelOf } from "../results/periods";
import { isWholeMap } from "../results/scans";
import type { Settings } from "../results/settings";
import { viewOf } from "../studyTypes";
import { counted, whole } from "../ui/words";
import { columnIn, estimateOf } from "./Details";
import { circlesShown } from "./layers/Circles";
import { UNSTUDIED } from "./layers/props";
import type { Scene } from "./scene";

export function keyOf(scene: Scene, settings: Settings): Key {
  const { field, study, ground } = scene;
  const byBand = field.measure === "band" && scene.lowestFirst;
  const circles = scene.choices.centres ? circlesShown(scene, !!settings.all) : undefined;
  const coloured = circles && [...circles.clusters, ...(ground ? [] : circles.others)];
  const isCounted = !!ground && !circles && !scene.choices.surface;
  const counts = countsOf(scene, isCounted ? ground.rowOfArea : (coloured ?? scene.ofRow.keys()));

  const labels = [...scene.classes.labels, "No data", "Masked"];
  const swatches = paletteOf(scene.classes).map((colour, index): Entry => {
    const entry = { sign: "swatch" as const, colour, index, label: labels[index] ?? "" };
    if (byBand) return { ...entry, figure: estimateOf(scene, "relative_risk", index) };
    return { ...entry, figure: isCounted ? whole(counts[index] ?? 0) : undefined };
  });
  const isUsed = ({ index = 0 }: Entry) => !!counts[index];
  const blanks = swatches.splice(scene.classes.colours.length).filter(isUsed);
  const classes = circles ? swatches.filter(isUsed) : swatches;
  const entries = [...(scene.lowestFirst ? classes : classes.toReversed()), ...blanks];

  const add = (wanted: unknown, entry: Entry) => wanted && entries.push(entry);
  const shapes = settings.bare ? [] : (ground?.studied.shapes.features ?? []);
  const points = shapes.filter(({ geometry }) => geometry.type.endsWith("Point")).length;
  const level = `p ≤ ${scene.choices.significance}`;
  const outside =
    ground && !scene.choices.surface && ground.areas.ids.length > ground.studied.rows.length;
  add(outside, { sign: "swatch", colour: UNSTUDIED, label: "Not in the study" });
  add(excessIn(scene)?.grid_points, { sign: "line", label: `Excess (corrected ${level})` });
  add(circles?.clusters.length, { sign: "line", label: `Cluster (${level})` });
  add(circles?.others.length, { sign: "dashes", label: "Circle that is not significant" });
  add(shapes.length > points, {
    sign: "dashes",
    label: viewOf(study).banded ? "Limit of a band" : "Selection shape",
  });
  add(points, { sign: "source", label: "Source" });
  add(circles && scene.choices.locations, { sign: "location", label: "Location in the data" });
  return {
    title: scene.period ? `${field.title}, ${labelOf(scene.period)}` : field.title,
    figures: byBand ? columnIn(scene, "relative_risk")?.title : isCounted ? "Areas" : undefined,
    entries,
    caution: mappedInvestigation(scene)?.caution,
    note: [
      reading(scene),
      ...(scene.scan?.km_per_unit ? [CARTESIAN] : []),
      masking(scene, !!counts[maskedClass(scene.classes)]),
    ]
      .join(" ")
      .trim(),
  };
}

function countsOf({ ofRow, classes }: Scene, rows: Iterable<number>) {
  const counts = paletteOf(classes).map(() => 0);
  for (const row of rows) {
    const index = ofRow[row];
    if (index !== undefined) counts[index] = (counts[index] ?? 0) + 1;
  }
  return counts;
}

const CARTESIAN = "The places are Cartesian: a radius is in the data's own units, and not in km.";
const ALLOWING = "once the search of the whole map is allowed for.";
const UNTESTABLE = "Too few simulations were run to tell an excess from chance.";

export const mappedInvestigation = ({ choices, investigation }: Scene) =>
  choices.investigations.find(({ name }) => name === investigation);

function reading(scene: Scene): string {
  const { study, field, choices, places } = scene;
  const barred = mappedInvestigation(scene)?.no_verdict;
  if (choices.surface) {
    const found = excessIn(scene)?.grid_points ? "Only the outlined excess is" : "No excess is";
    const verdict = choices.testable ? `${found} beyond chance, ${ALLOWING}` : UNTESTABLE;
    const surface = `The surface is interpolated from ${counted(places.length, "grid point")}.`;
    return barred ? surface : `${verdict} ${surface}`;
  }
  if (choices.centres) {
    const what = (scene.scan?.direction ?? "high") === "high" ? "an excess" : "a cluster";
    const rows = [...(places.columns.p_value ?? []).keys()];
    const notes = [
      circlesShown(scene, false).clusters.length > 0 &&
        `A circle shows roughly where ${what} is, not where it ends.`,
      rows.some((row) => isCluster(scene, row) && isWholeMap(places, row)) &&
        "A cluster in time alone takes in the whole map, and has no circle.",
    ].filter(Boolean);
    if (notes.length) return notes.join(" ");
    if (!choices.testable) return UNTESTABLE;
    return study.masked || barred ? "" : `No cluster is beyond chance, ${ALLOWING}`;
  }
  const fixed =
    scene.period && field.measure !== "band" && "A colour means the same in every period.";
  return [viewOf(study).note?.(field), fixed].filter(Boolean).join(" ");
}

function masking({ study, choices, places }: Scene, onTheMap: boolean): string {
  if (!study.masked) return "";
  if (choices.centres) return "Clusters with few cases are withheld, to protect patients.";
  return onTheMap || places.columns.masked?.includes(true)
    ? "“Masked” is not zero: small counts, and any figure that could give one away, are withheld to protect patients."
    : "";
}
