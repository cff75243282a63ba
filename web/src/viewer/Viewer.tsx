import { Box, Paper, SegmentedControl } from "@mantine/core";
import { useMemo, useState } from "react";

import { AreaCharts } from "../charts";
import type { Study } from "../results/mapped";
import { labelOf } from "../results/periods";
import { useAddress, useSettings, write } from "../results/settings";
import { DataTable } from "../table";
import { Failure, Loading } from "../ui/states";
import { namesOf, resultColumns } from "./columns";
import { MapControls } from "./controls/MapControls";
import type { LayerProps } from "./layers/props";
import { ResultsMap } from "./ResultsMap";
import { chartOf, useScene, type SceneState } from "./scene";

type Selection = Pick<LayerProps, "selected" | "onSelect">;

const PANELS = [
  { value: "both", label: "Table and charts" },
  { value: "table", label: "Table" },
  { value: "charts", label: "Charts" },
];

/** A finished study's map, table and charts, which share one selection. */
export default function Viewer({ study }: { study: Study }) {
  const [settings, change] = useSettings();
  const [address, edit] = useAddress();
  const [selected, onSelect] = useState<ReadonlySet<number>>(new Set());
  const state = useScene(study, settings);
  const { choices, scene, busy, failed } = state;
  const panel = PANELS.find(({ value }) => value === address.get("panel"))?.value ?? "both";
  const selection = { selected, onSelect };
  return (
    <>
      <Box mih={30}>
        {choices && (
          <MapControls mapped={scene} {...{ choices, busy, settings, change }}>
            <SegmentedControl
              size="xs"
              ml="auto"
              aria-label="Beside the map"
              data={PANELS}
              value={panel}
              onChange={(value) =>
                edit((next) => write(next, { panel: value !== "both" && value }))
              }
            />
          </MapControls>
        )}
      </Box>
      <div className="viewer" data-panel={failed ? "none" : panel}>
        <ResultsMap {...{ state, settings, change }} {...selection} />
        {!failed && panel !== "charts" && (
          <Paper>
            <Results state={state} {...selection} />
          </Paper>
        )}
        {!failed && panel !== "table" && (
          <Paper>{scene ? <AreaCharts {...chartOf(scene)} {...selection} /> : <Loading />}</Paper>
        )}
      </div>
    </>
  );
}

function Results({ state, ...selection }: Selection & { state: SceneState }) {
  const { scene, results } = state;
  const { ground, places, study: of, field, ofField, results: table } = scene ?? {};
  const names = useMemo(() => namesOf(ground, places?.columns.area_id), [ground, places]);
  const columns = useMemo(
    () => of && field && table && resultColumns({ study: of, field, ofField }, table, names),
    [of, field, ofField, table, names],
  );
  if (results.error) return <Failure error={results.error} retry={results.refetch} />;
  if (!scene) return <Loading what="Loading the table" />;
  const { study, investigation, sex, period, withheld } = scene;
  // The table stays in place while another sex is fetched, and so keeps its order and filters.
  return (
    <>
      {!columns && <Loading what="Loading the table" />}
      <Box h="100%" display={columns ? undefined : "none"}>
        <DataTable
          label="Results"
          columns={columns ?? NO_COLUMNS}
          masked={withheld}
          csvName={[study.name, investigation, sex, period && labelOf(period)]
            .filter(Boolean)
            .join(" ")}
          {...selection}
        />
      </Box>
    </>
  );
}

const NO_COLUMNS: never[] = [];
