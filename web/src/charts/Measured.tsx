import { useMemo, type ReactNode } from "react";

import type { Field } from "../results/mapped";
import { useTable, type Table, type TablePart } from "../results/tables";
import { Loaded } from "../ui/states";
import { measureOf, type Measure } from "./measure";

interface Props extends Pick<TablePart, "investigation" | "sex" | "at"> {
  studyId: number;
  field: Field;
  children: (measure: Measure, results: Table) => ReactNode;
}

/** Fetches a field, from the results or the rates, and the results that go with it. */
export function Measured({ studyId, investigation, sex, at, field, children }: Props) {
  const results = useTable(studyId, "results", { investigation, sex, at });
  const holder = useTable(studyId, field.table, { investigation, sex, at });
  const measure = useMemo(() => holder.data && measureOf(field, holder.data), [field, holder.data]);
  return (
    <Loaded query={holder}>
      {() => <Loaded query={results}>{(table) => measure && children(measure, table)}</Loaded>}
    </Loaded>
  );
}
