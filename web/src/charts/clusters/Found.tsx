import type { ReactNode } from "react";

import { useAreas } from "../../map";
import { useChoices } from "../../results/mapped";
import { datesIn, isLow, isWholeMap, recurrenceOf, settingsIn } from "../../results/scans";
import type { ScanSettings } from "../../results/scans";
import { printedCell, useTable, type Table } from "../../results/tables";
import { Loaded, Loading } from "../../ui/states";
import { HIGH, LOW, PLAIN } from "../colours";
import { NothingToDraw } from "../Frame";
import { counts } from "../measure";
import type { ChartProps } from "../props";

/** A scan's circles, as its charts name and colour them. */
export interface Scan {
  results: Table;
  settings: ScanSettings;
  /** The significant rows or, where there is none, the likeliest. */
  shown: number[];
  /** The last that was selected, or else the likeliest. */
  focus: number;
  nameOf: (id: unknown) => string;
  placeOf: (row: number) => string;
  kindOf: (row: number) => readonly [label: string, colour: string];
  /** A heading, then lines of figures. */
  describe: (row: number) => string[];
}

const KINDS = {
  high: ["More cases than expected", HIGH],
  low: ["Fewer cases than expected", LOW],
  chance: ["Could be chance", PLAIN],
} as const;

interface Props extends Pick<ChartProps, "study" | "selected"> {
  children: (scan: Scan) => ReactNode;
}

export function Found({ study, selected, children }: Props) {
  const choices = useChoices(study.id).data;
  const areas = useAreas(study.dataset_id, choices?.level).data;
  const hasSettings = study.tables.includes("settings");
  const stored = useTable(study.id, "settings", { enabled: hasSettings }).data;
  const query = useTable(study.id, "results");
  if (!choices || (hasSettings && !stored)) return <Loading />;
  const settings = stored ? settingsIn(stored) : {};
  const nameOf = (id: unknown) => areas?.labels[areas.rowOf(String(id)) ?? -1] || String(id);

  function scanOf(results: Table): Scan {
    const { cluster, centre_id, p_value = [], recurrence_days } = results.columns;
    const isCluster = (row: number) => Number(p_value[row] ?? 1) <= (choices?.significance ?? 0);
    const found = [...p_value.keys()].filter(isCluster);
    const placeOf = (row: number) =>
      isWholeMap(results, row) ? "The whole map" : nameOf(centre_id?.[row]);
    const goesLow = (row: number) => hasSettings && isLow(results, row);
    function describe(row: number) {
      const days = recurrence_days?.[row];
      const lines = [
        `${isCluster(row) ? "Cluster" : "Circle"} ${cluster?.[row]}: ${placeOf(row)}`,
        settings.first_day && datesIn(results, row),
        counts(study, results, row),
        `P-value: ${printedCell(results, "p_value", row) || "masked"}`,
        days && `By chance ${recurrenceOf(Number(days), settings.unit === "generic")}`,
      ];
      return lines.filter(Boolean).map(String);
    }
    return {
      ...{ results, settings, nameOf, placeOf, describe },
      shown: found.length ? found : [0],
      focus: [...selected].at(-1) ?? 0,
      kindOf: (row) => KINDS[isCluster(row) ? (goesLow(row) ? "low" : "high") : "chance"],
    };
  }
  return (
    <Loaded query={query}>
      {(results) =>
        results.length ? children(scanOf(results)) : <NothingToDraw masked={study.masked} />
      }
    </Loaded>
  );
}
