import { Box, Paper } from "@mantine/core";
import type { Map } from "maplibre-gl";
import { useEffect } from "react";

import { RiskChart } from "../charts";
import type { Study } from "../results/mapped";
import { useSettings } from "../results/settings";
import { Loading } from "../ui/states";
import { MapControls } from "../viewer/controls/MapControls";
import { ResultsMap } from "../viewer/ResultsMap";
import { chartOf, useScene, type Scene } from "../viewer/scene";

interface Props {
  study: Study;
  /** Of its settings in the address. */
  prefix: string;
  selected: ReadonlySet<number>;
  onSelect: (next: Set<number>) => void;
  onScene: (scene: Scene | undefined) => void;
  onMap: (map: Map | null) => void;
}

/** One study's choices, map and chart: three rows of the comparison's grid. */
export function Side({ study, prefix, onScene, onMap, ...selection }: Props) {
  const [settings, change] = useSettings(prefix);
  const state = useScene(study, settings);
  const { choices, scene, busy, failed } = state;
  useEffect(() => {
    onScene(scene);
    return () => onScene(undefined);
  }, [scene, onScene]);
  return (
    <>
      <Box mih={30}>
        {choices && <MapControls mapped={scene} {...{ choices, busy, settings, change }} />}
      </Box>
      <ResultsMap {...{ state, settings, change }} {...selection} mapRef={onMap} />
      {!failed && (
        <Paper className="compare-chart">
          {scene ? <RiskChart {...chartOf(scene)} {...selection} /> : <Loading />}
        </Paper>
      )}
    </>
  );
}
