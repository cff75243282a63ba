import { Text } from "@mantine/core";
import { Fragment } from "react";

import { classOf } from "../results/classes";
import { printed, readBack } from "../results/format";
import { isCluster } from "../results/mapped";
import { datesIn } from "../results/scans";
import { described, isWithheld, type Described } from "../results/schema";
import type { Cell } from "../results/tables";
import { viewOf } from "../studyTypes";
import { NO_ROW, type Scene } from "./scene";

interface Props {
  scene: Scene;
  /** Of the results. */
  row: number;
  /** Of the level. */
  area?: number;
  /** What to say of an area that has no row. */
  otherwise?: string;
}

/** What a tooltip says of one place. */
export function Details({ scene, row, area, otherwise }: Props) {
  const { ids, labels } = scene.ground?.areas ?? {};
  const [id, label] = area === undefined ? [] : [ids?.[area], labels?.[area]];
  const [heading, ...others] = new Set(
    [label, id, row === NO_ROW ? otherwise : nameOf(scene, row)].filter(Boolean),
  );
  const { field, study } = scene;
  const shown = new Set([field.name, field.test, ...viewOf(study).beside]);
  const dates =
    row !== NO_ROW && scene.scan?.first_day && scene.results && datesIn(scene.results, row);
  return (
    <>
      <Text size="sm" fw={600}>
        {heading}
      </Text>
      <Text size="xs" c="dimmed">
        {[...others, dates].filter(Boolean).join(" · ")}
      </Text>
      {row !== NO_ROW && (
        <dl className="details">
          {[...shown]
            .flatMap((name) => columnIn(scene, name) ?? [])
            .filter(({ measure }) => measure !== "band")
            .map(({ name, title }) => (
              <Fragment key={name}>
                <dt>{title}</dt>
                <dd data-column={name}>{estimateOf(scene, name, row)}</dd>
              </Fragment>
            ))}
        </dl>
      )}
    </>
  );
}

export const columnIn = ({ field, places, ofField }: Scene, name: string) =>
  name === field.name
    ? field
    : (described(places.schema, name) ?? described(ofField?.schema, name));

function nameOf(scene: Scene, row: number) {
  const { band_id, cluster, p_value } = scene.places.columns;
  if (band_id) return `Band ${band_id[row]}`;
  if (cluster && isCluster(scene, row)) return `Cluster ${cluster[row]}`;
  if (cluster) return `Circle ${cluster[row]}${p_value?.[row] === null ? "" : ", not significant"}`;
  return scene.choices.surface && `Grid point ${scene.places.columns.GridID?.[row] ?? ""}`;
}

/** A row's value of a field, with its 95% limits in brackets if it has any. */
export function estimateOf(scene: Scene, name: string, row: number): string {
  const cells = (of: string) => scene.results?.columns[of] ?? scene.ofField?.columns[of];
  const [column, isMapped] = [columnIn(scene, name), name === scene.field.name];
  const values = isMapped ? scene.values : cells(name);
  const value = values?.[row];
  if (!column || value === undefined) return "…";
  if (value === null)
    return scene.withheld?.[row] || isWithheld(column, values) ? "masked" : "no data";
  const text = isMapped ? inItsClass(column, value, scene.classes.breaks) : printed(column, value);
  const [lower, upper] = column.limits.map((limit) => printed(column, cells(limit)?.[row]));
  return lower && upper ? `${text} (${lower} to ${upper})` : text;
}

const MOST_FIGURES = 8;

/** With more figures where rounding would carry it over a break. */
function inItsClass(column: Described, value: Cell, breaks: readonly number[]): string {
  const text = printed(column, value);
  const [exact, read] = [Number(value), readBack(text)];
  const fits = (rounded: number) => classOf(rounded, breaks) === classOf(exact, breaks);
  if (Number.isNaN(read) || fits(read)) return text;
  for (let figures = 3; figures <= MOST_FIGURES; figures++) {
    const longer = Number(exact.toPrecision(figures));
    if (fits(longer))
      return longer
        .toLocaleString("en-GB", { maximumSignificantDigits: figures })
        .replace("-", "−");
  }
  return text;
}
