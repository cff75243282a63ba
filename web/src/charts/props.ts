import type { ReactNode } from "react";

import type { Schemas } from "../api/client";
import type { Sex, Table } from "../results/tables";
import type { Measure } from "./measure";

/** What a map shows, which its charts follow. */
export interface ChartProps {
  study: Schemas["StudyStatus"];
  /** Neither is given for a table without such a column. */
  investigation?: string | null;
  sex?: Sex | null;
  at?: readonly string[];
  /** A column of the results or of the rates. */
  field: string;
  classes: Schemas["MapClasses"] | undefined;
  /** Rows of the results for this investigation and sex. */
  selected: ReadonlySet<number>;
  onSelect: (next: Set<number>) => void;
}

/** What the main chart of a type of study is given. */
export interface RiskProps extends ChartProps {
  measure: Measure;
  results: Table;
  /** The largest p-value that is beyond chance. */
  level: number;
  /** The choice of what is ranked. */
  controls?: ReactNode;
}
