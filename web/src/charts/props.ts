import type { Schemas } from "../api/client";
import type { Sex } from "../results/tables";

/** What a map shows, which its charts follow. */
export interface ChartProps {
  study: Schemas["StudyStatus"];
  /** Neither is given for a table without such a column. */
  investigation?: string | null;
  sex?: Sex | null;
  /** A column of the results or of the rates. */
  field: string;
  classes: Schemas["MapClasses"] | undefined;
  /** Rows of the results for this investigation and sex. */
  selected: ReadonlySet<number>;
  onSelect: (next: Set<number>) => void;
}

/** What a row of a map's or a filter's results is called. */
export const unitOf = ({ type }: ChartProps["study"]) =>
  type === "spatial_filter" ? "grid point" : "area";
