import { useMemo, type ReactNode } from "react";

import type { Field, Study } from "../results/mapped";
import { holderOf, rowsTable } from "../results/periods";
import { useTable, type Table, type TablePart } from "../results/tables";
import { Loaded } from "../ui/states";
import { measureOf, type Measure } from "./measure";

interface Props extends Pick<TablePart, "investigation" | "sex" | "at"> {
  study: Study;
  field: Field;
  children: (measure: Measure, results: Table) => ReactNode;
}

/** Fetches a field, from whichever table holds it, and the results that go with it. */
export function Measured({ study, investigation, sex, at, field, children }: Props) {
  const rows = rowsTable(study, at);
  const results = useTable(study.id, rows, { investigation, sex, at });
  const holder = useTable(study.id, holderOf(field, rows), { investigation, sex, at });
  const measure = useMemo(() => holder.data && measureOf(field, holder.data), [field, holder.data]);
  return (
    <Loaded query={holder}>
      {() => <Loaded query={results}>{(table) => measure && children(measure, table)}</Loaded>}
    </Loaded>
  );
}
