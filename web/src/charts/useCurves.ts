// Fetches the risk in each period of the whole study area, and of some of its places.
import { useQueries, type UseQueryResult } from "@tanstack/react-query";
import { useMemo } from "react";

import { useAreas } from "../map";
import type { Choices } from "../results/mapped";
import { periodsOf } from "../results/periods";
import { axisOf, described } from "../results/schema";
import { tableQuery, useTable, type Table } from "../results/tables";
import { viewOf } from "../studyTypes";
import { PLACES } from "./colours";
import type { ChartProps } from "./props";
import { hasValues, seriesOf } from "./series";

export type CurveProps = Pick<ChartProps, "study" | "investigation" | "sex" | "at"> &
  Partial<Pick<ChartProps, "selected">>;

const combine = (queries: UseQueryResult<Table>[]) => ({
  tables: queries.map(({ data }) => data),
  error: queries.find(({ error }) => error)?.error,
});

/** Of the selected places or, where none is and they are bands, of the first few. */
export function useCurves(props: CurveProps, choices: Choices) {
  const { study, investigation, sex, selected } = props;
  const who = { investigation, sex };
  const periods = periodsOf(choices, investigation);
  const { banded } = viewOf(study);
  const isSmoothed = study.tables.includes("curve");
  const results = choices.schemas.get("results");
  const place = String(axisOf(results, "place")?.column);
  const risk = isSmoothed ? "smoothed_smr" : "relative_risk";

  const overall = useTable(study.id, "overall", who);
  const typical = useTable(study.id, isSmoothed ? "curve" : "overall", who);
  const totals = useTable(study.id, "totals", { ...who, columns: [place] });
  const areas = useAreas(study.dataset_id, banded ? undefined : choices.level).data;
  const ids = useMemo(() => {
    const all = totals.data?.columns[place] ?? [];
    const rows = selected?.size ? [...selected] : banded ? [...all.keys()] : [];
    return rows.slice(0, PLACES.length).flatMap((row) => all[row] ?? []);
  }, [totals.data, place, selected, banded]);
  const columns = ["period", risk, ...(described(results, risk)?.limits ?? [])];
  const own = useQueries({
    queries: ids.map((id) =>
      tableQuery(study.id, "results", { ...who, columns, at: [`${place}:${id}`] }),
    ),
    combine,
  });

  const curves = useMemo(() => {
    if (!overall.data || !typical.data) return undefined;
    const places = ids.map((id, at) => {
      const table = own.tables[at];
      const label = areas?.labels[areas.rowOf(String(id)) ?? -1];
      const name = banded ? `Band ${id}` : label || String(id);
      return {
        name,
        colour: PLACES[at] as string,
        points: table ? seriesOf(table, risk, periods) : [],
      };
    });
    // A masked reader may see the study area's own counts, and not the model.
    const model = isSmoothed ? seriesOf(typical.data, risk, periods) : [];
    const whole = hasValues(model)
      ? { name: "Typical area", points: model }
      : { name: "Whole study area", points: seriesOf(overall.data, "relative_risk", periods) };
    return { whole, places, title: `Relative risk${hasValues(model) ? ", smoothed" : ""}` };
  }, [overall.data, typical.data, own.tables, ids, areas, banded, isSmoothed, risk, periods]);
  return { curves, periods, error: overall.error ?? typical.error ?? totals.error ?? own.error };
}
