import { useMemo, type ReactNode } from "react";

import type { Schemas } from "../api/client";
import { useTable, type Table, type TablePart } from "../results/tables";
import { Loaded } from "../ui/states";
import { measureOf, type Measure } from "./measure";

interface Props extends Pick<TablePart, "investigation" | "sex"> {
  studyId: number;
  field: Schemas["MappedField"];
  children: (measure: Measure, results: Table) => ReactNode;
}

/** Fetches a field, from the results or the rates, and the results that go with it. */
export function Measured({ studyId, investigation, sex, field, children }: Props) {
  const results = useTable(studyId, "results", { investigation, sex });
  const holder = useTable(studyId, field.table, { investigation, sex });
  const measure = useMemo(() => holder.data && measureOf(field, holder.data), [field, holder.data]);
  return (
    <Loaded query={holder}>
      {() => <Loaded query={results}>{(table) => measure && children(measure, table)}</Loaded>}
    </Loaded>
  );
}
