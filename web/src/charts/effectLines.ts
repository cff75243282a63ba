// The covariates' rows of a model's terms, as the lines of a forest plot.
import { withRange } from "../results/format";
import { described } from "../results/schema";
import { printedCell, type Table } from "../results/tables";

export interface EffectLine {
  /** Counts the effects. Each has a line with the spatial term and one without. */
  place: number;
  isSpatial: boolean;
  name: string;
  contrast: string;
  risk: number;
  lower: number;
  upper: number;
  text: string;
}

/** A continuous covariate's effect is per interquartile range, where it has one. */
export function effectLines(terms: Table): EffectLine[] {
  const { covariate = [], category, reference_category, interquartile_range } = terms.columns;
  const rows = [...covariate.keys()].filter((row) => covariate[row] !== null);
  return rows.flatMap((row, place) => {
    const perRange = Number(interquartile_range?.[row]) > 0;
    const range = `per interquartile range (${printedCell(terms, "interquartile_range", row)})`;
    const against =
      category?.[row] != null && `${category[row]} against ${reference_category?.[row]}`;
    const contrast = against || (perRange ? range : "per unit");
    return ["", "nonspatial_"].flatMap((prefix) => {
      const column = described(terms.schema, `${prefix}${perRange ? "iqr_" : ""}relative_risk`);
      if (!column) return [];
      const cell = (name: string) => terms.columns[name]?.[row];
      const [risk, lower, upper] = [column.name, ...column.limits].map((name) =>
        Number(cell(name)),
      );
      if (!(risk && lower && upper)) return [];
      const [name, text] = [String(covariate[row]), withRange(column, cell)];
      return { place, isSpatial: !prefix, name, contrast, risk, lower, upper, text };
    });
  });
}
