import type { Map } from "maplibre-gl";

import { mapFigure, type Entry } from "../map";
import { savePng } from "../ui/save";
import { counted, whole } from "../ui/words";
import { colourOf, type Chooser } from "./context";
import type { ChoiceSummary } from "./summary";

export async function savePicture(
  map: Map,
  { dataset, recipe, banded }: Chooser,
  summary: ChoiceSummary,
  opacity: number,
) {
  const entries = summary.bands.map(({ areas, people }, i): Entry => {
    const label = `${banded ? `Band ${i + 1}` : "Chosen"}: ${counted(areas, "area")}`;
    const figure = people === null ? undefined : whole(people);
    return { sign: "swatch", colour: colourOf(i + 1, banded), label, figure };
  });
  const note = summary.year ? `People are those of all ages in ${summary.year}.` : "";
  const figures = entries.some(({ figure }) => figure) ? "People" : undefined;
  const key = { title: "Chosen areas", figures, entries, note };
  const subtitle = `Level: ${recipe.level}`;
  const figure = await mapFigure(map, { title: dataset.name, subtitle, key, opacity });
  await savePng(figure, `${dataset.name} chosen areas`);
}
