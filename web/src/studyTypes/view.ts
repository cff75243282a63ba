import type { LucideIcon } from "lucide-react";
import type { ComponentType } from "react";

import type { ChartProps, RiskProps } from "../charts/props";
import type { ReportProps } from "../charts/report/Section";
import type { Field } from "../results/mapped";
import type { StudyType } from "./declared";

/** A page of the reports. A table that no page names has one to itself. */
export interface ReportPage {
  /** In the address. */
  name: string;
  title: string;
  tables: string[];
  Above?: ComponentType<ReportProps>;
  Below?: ComponentType<ReportProps>;
}

/** How the client shows a type of study: all that the API's declarations do not say. */
export interface StudyView {
  name: StudyType["name"];
  Icon: LucideIcon;
  /** Whether its study area is made of bands. */
  banded?: boolean;
  /** The form's title and help for its simulations. */
  testing?: { title: string; help?: string };

  /** What a row of its results is. */
  row: string;
  /** The results' columns of observed and expected cases. */
  counts: [observed: string, expected: string];
  /** The columns that its map needs beside the axes. */
  drawnFrom: string[];
  /** What a tooltip gives after the mapped field. */
  beside: string[];
  /** Columns that its tables have only so as to match another type's. */
  unused?: string[];
  /** How to read its map of a field. */
  note?: (field: Field) => string;

  chart: { title: string; Chart: ComponentType<RiskProps>; allSexes?: boolean };
  /** Further charts, each for a study that has its table. One that leads comes before `chart`. */
  more?: { title: string; table: string; Chart: ComponentType<ChartProps>; leads?: boolean }[];
  histogram?: boolean;
  reports?: ReportPage[];
  /** Tables with too many columns to print, though they have no row for each place. */
  wide?: string[];
  /** How to read each table. Default: what its schema says of it. */
  help?: Record<string, string>;
}
