import type { Map } from "maplibre-gl";

import { mapFigure, type Key } from "../map";
import { labelOf } from "../results/periods";
import { savePng } from "../ui/save";
import { mappedInvestigation } from "./key";
import { numbersOn } from "./layers/ClusterNumbers";
import type { Scene } from "./scene";

function subtitleOf(scene: Scene): string {
  const mapped = mappedInvestigation(scene);
  const who = mapped?.subtitles[mapped.sexes.findIndex((sex) => sex === scene.sex)];
  const when = scene.period && `The map is of ${labelOf(scene.period)}`;
  return [mapped?.name, who, when].filter(Boolean).join(" · ");
}

export async function savePicture(map: Map, scene: Scene, key: Key, opacity: number) {
  const [title, subtitle] = [scene.study.name, subtitleOf(scene)];
  const tags = () => numbersOn(map, scene);
  const figure = await mapFigure(map, { title, subtitle, key, opacity, tags });
  await savePng(figure, `${title} ${scene.field.name}`);
}
