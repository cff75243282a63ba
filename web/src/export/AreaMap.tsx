import { Box, Text } from "@mantine/core";
import { useMemo } from "react";

import { useStudyAreas, type StudyAreas } from "../areas/queries";
import {
  AreaLayer,
  BAND_COLOURS,
  boundsOf,
  MapPanel,
  MapView,
  ShapesLayer,
  useAreas,
  type Areas,
} from "../map";
import { Loaded } from "../ui/states";
import { counted } from "../ui/words";

interface Props {
  studyId: number;
  datasetId: number;
  of: "study" | "comparison";
  banded: boolean;
}

const [OUTSIDE, INSIDE] = ["#ffffff", "#6aa8bb"];

/** Where the study area or the comparison area is. */
export function AreaMap(props: Props) {
  const chosen = useStudyAreas(props.studyId, props.of);
  const areas = useAreas(props.datasetId, chosen.data?.level);
  return (
    <Loaded query={chosen}>
      {(chosen) => (
        <Loaded query={areas}>{(areas) => <Drawn {...props} {...{ chosen, areas }} />}</Loaded>
      )}
    </Loaded>
  );
}

function Drawn({
  datasetId,
  of,
  banded,
  chosen,
  areas,
}: Props & { chosen: StudyAreas; areas: Areas }) {
  const { level, rows, bands, shapes } = chosen;
  const bounds = useMemo(() => boundsOf(areas, rows), [areas, rows]);
  const classes = useMemo(() => {
    const classes = new Uint8Array(areas.ids.length);
    rows.forEach(
      (row, i) => (classes[row] = banded ? Math.min(bands[i] ?? 1, BAND_COLOURS.length) : 1),
    );
    return classes;
  }, [areas, rows, bands, banded]);
  const tooltip = (row: number) =>
    `${areas.labels[row] ?? areas.ids[row]}${classes[row] ? (banded ? `, band ${bands[rows.indexOf(row)]}` : "") : `, not in the ${of} area`}`;
  return (
    <Box flex={1} pos="relative">
      <Box pos="absolute" inset={0}>
        <MapView label={`Map of the ${of} area`} bounds={bounds}>
          <AreaLayer
            {...{ datasetId, level, classes, tooltip }}
            palette={[OUTSIDE, ...(banded ? BAND_COLOURS : [INSIDE])]}
          />
          <ShapesLayer shapes={shapes} />
          <MapPanel position="top-left">
            <Text size="xs">
              {counted(rows.length, "area")} of level {level}
              {banded && ", coloured by band"}
            </Text>
          </MapPanel>
        </MapView>
      </Box>
    </Box>
  );
}
