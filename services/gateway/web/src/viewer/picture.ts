import type { Map } from "maplibre-gl";

import { api, ok } from "../api/client";
import { ofStudy } from "../api/queries";
import { SEXES } from "../charts/sexes";
import { mapFigure, type Key } from "../map";
import { savePng } from "../ui/save";
import { ageSpan } from "../ui/words";
import { numbersOn } from "./layers/ClusterNumbers";
import type { Scene } from "./scene";

async function subtitleOf({ study, investigation, sex }: Scene): Promise<string> {
  if (!investigation) return "";
  const params = ofStudy(study.id);
  const definition = await ok(api.GET("/api/v1/studies/{study_id}/definition", { params }));
  const { ages, years } =
    definition.investigations?.find((one) => one.name === investigation) ?? {};
  const who = ageSpan(ages) === "All" ? "All ages" : `Ages ${ageSpan(ages)}`;
  const when = [...new Set(years)].join("–");
  const people = SEXES.find(({ value }) => value === sex)?.name;
  return [investigation, people, who, when].filter(Boolean).join(" · ");
}

export async function savePicture(map: Map, scene: Scene, key: Key, opacity: number) {
  const [title, subtitle] = [scene.study.name, await subtitleOf(scene)];
  const tags = () => numbersOn(map, scene);
  const figure = await mapFigure(map, { title, subtitle, key, opacity, tags });
  await savePng(figure, `${title} ${scene.field.name}`);
}
