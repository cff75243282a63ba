import { Text } from "@mantine/core";
import { Fragment } from "react";

import { classOf } from "../results/classes";
import { isCluster } from "../results/mapped";
import type { Cell } from "../results/tables";
import { formatValue, titleOf } from "../table";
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

const BESIDE: Record<string, string[]> = {
  disease_mapping: ["observed", "expected"],
  risk_analysis: ["relative_risk", "observed", "expected"],
  spatial_filter: ["Num_obs", "Num_exp", "Filter_miles"],
  cluster_scan: ["p_value", "relative_risk", "observed", "expected"],
};

/** What a tooltip says of one place. */
export function Details({ scene, row, area, otherwise }: Props) {
  const { ids, labels } = scene.ground?.areas ?? {};
  const [id, label] = area === undefined ? [] : [ids?.[area], labels?.[area]];
  const [heading, ...others] = new Set(
    [label, id, row === NO_ROW ? otherwise : nameOf(scene, row)].filter(Boolean),
  );
  const { field, study } = scene;
  const shown = new Set([field.name, field.test, ...(BESIDE[study.type] ?? [])]);
  return (
    <>
      <Text size="sm" fw={600}>
        {heading}
      </Text>
      <Text size="xs" c="dimmed">
        {others.join(" · ")}
      </Text>
      {row !== NO_ROW && (
        <dl className="details">
          {[...shown]
            .filter((name) => name && name !== "band_id")
            .map((name) => (
              <Fragment key={name}>
                <dt>{titleOf(name)}</dt>
                <dd data-column={name}>{estimateOf(scene, name, row)}</dd>
              </Fragment>
            ))}
        </dl>
      )}
    </>
  );
}

function nameOf(scene: Scene, row: number) {
  const { band_id, cluster } = scene.places.columns;
  if (band_id) return `Band ${band_id[row]}`;
  if (cluster && isCluster(scene, row)) return `Cluster ${cluster[row]}`;
  if (cluster) return `Circle ${cluster[row]}, not significant`;
  return scene.choices.surface && `Grid point ${scene.results?.columns.GridID?.[row] ?? ""}`;
}

/** A row's value of a field, with its 95% limits in brackets if it has any. */
export function estimateOf(scene: Scene, name: string, row: number): string {
  const cell = (column: string): Cell | undefined =>
    (scene.results?.columns[column] ?? scene.ofField?.columns[column])?.[row];
  const isMapped = name === scene.field.name;
  const value = isMapped ? scene.values[row] : cell(name);
  if (value === undefined) return "…";
  if (value === null) return scene.withheld?.[row] ? "masked" : "no data";
  const text = isMapped ? inItsClass(name, value, scene.classes.breaks) : formatValue(name, value);
  const limits = scene.choices.fields.find((field) => field.name === name)?.limits ?? [];
  const [lower, upper] = limits.map((limit) => formatValue(limit, cell(limit)));
  return lower && upper ? `${text} (${lower} to ${upper})` : text;
}

const MOST_FIGURES = 8;

/** With more figures where rounding would carry it over a break. */
function inItsClass(name: string, value: Cell, breaks: readonly number[]): string {
  const text = formatValue(name, value);
  const [exact, read] = [Number(value), Number(text.replaceAll(",", ""))];
  const fits = (rounded: number) => classOf(rounded, breaks) === classOf(exact, breaks);
  if (Number.isNaN(read) || fits(read)) return text;
  for (let figures = 3; figures <= MOST_FIGURES; figures++) {
    const longer = Number(exact.toPrecision(figures));
    if (fits(longer)) return longer.toLocaleString("en-GB", { maximumSignificantDigits: figures });
  }
  return text;
}
