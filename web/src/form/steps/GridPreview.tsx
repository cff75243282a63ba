import { Box, ColorSwatch, Group, Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import type { MultiPoint } from "geojson";
import { Grid3x3 } from "lucide-react";
import { useMemo } from "react";

import { api, ok, type Schemas } from "../../api/client";
import { fingerprint } from "../../areas/choices";
import {
  boundsOfPoints,
  MapPanel,
  MapView,
  OutlineLayer,
  outlineLevel,
  useLayers,
} from "../../map";
import { Empty, Loaded, Warnings } from "../../ui/states";
import { counted } from "../../ui/words";
import { studyOf } from "../draft";
import { Section } from "../fields";
import { FileInput } from "../FileInput";
import { uploadsOf } from "../files";
import type { StepProps } from "../form";

const GRID_COLOUR = "#1d6479";
const RECORD_COLOUR = "#e08214";

/** The grid file, and where the grid's points fall among the records. */
export function GridPreview({ form }: StepProps) {
  const { draft, check } = form;
  const study = { ...studyOf(draft), comparison_area: null };
  const { geography, dataset_version, study_area, diseasepop } = study;
  const uploads = uploadsOf(study, draft.uploads);
  const rest = { geography, dataset_version, diseasepop, grid: study.filter?.grid, uploads };
  const needed = ["geography", "dataset_version", "study_area", "diseasepop"];
  const ready =
    !check.faults.some(({ path }) => needed.includes(String(path[0]))) &&
    !check.missing.some(({ field }) => field === "grid");
  const preview = useQuery({
    queryKey: ["grid", rest, study_area?.level, study_area && fingerprint(study_area, uploads)],
    queryFn: ({ signal }) =>
      ok(api.POST("/api/v1/grids", { body: { ...rest, study_area }, signal })),
    enabled: ready,
    staleTime: 60_000,
    structuralSharing: false,
  });
  return (
    <Section title="Grid" grow>
      <FileInput
        form={form}
        field="grid"
        label="Grid file"
        none="None: a grid is made to suit the records"
      >
        A row for each filter&apos;s centre: id, latitude, longitude and, if needed, an area class
        and a radius in miles.
      </FileInput>
      <Warnings warnings={preview.data?.warnings ?? []} />
      <Box flex={1} mih={300} pos="relative">
        {ready ? (
          <Loaded query={preview} what="Laying out the grid">
            {(found) => <GridMap {...found} dataset={diseasepop ? undefined : form.dataset} />}
          </Loaded>
        ) : (
          <Empty icon={Grid3x3} title="No grid to show yet">
            It appears once the study has its areas or its files.
          </Empty>
        )}
      </Box>
    </Section>
  );
}

function GridMap({
  grid,
  records,
  dataset,
}: Schemas["GridPreview"] & { dataset?: Schemas["Dataset"] }) {
  const outline = outlineLevel(dataset);
  const bounds = useMemo(
    () =>
      boundsOfPoints(
        grid.longitudes.concat(records.longitudes),
        grid.latitudes.concat(records.latitudes),
      ),
    [grid, records],
  );
  const key = (colour: string, text: string) => (
    <Group gap={6} wrap="nowrap">
      <ColorSwatch color={colour} size={8} withShadow={false} />
      <Text size="xs">{text}</Text>
    </Group>
  );
  return (
    <Box pos="absolute" inset={0} bdrs="md" style={{ overflow: "hidden" }}>
      <MapView label="Map of the grid" bounds={bounds}>
        {dataset && outline && <OutlineLayer datasetId={dataset.id} level={outline} />}
        <Dots points={records} colour={RECORD_COLOUR} radius={2} />
        <Dots points={grid} colour={GRID_COLOUR} radius={1.1} />
        <MapPanel position="top-left">
          {key(GRID_COLOUR, counted(grid.count, "grid point"))}
          {key(RECORD_COLOUR, counted(records.count, dataset ? "area" : "record"))}
        </MapPanel>
      </MapView>
    </Box>
  );
}

function Dots({
  points,
  colour,
  radius,
}: {
  points: Schemas["PointSample"];
  colour: string;
  radius: number;
}) {
  const data = useMemo((): MultiPoint => {
    const coordinates = points.longitudes.map((x, i) => [x, points.latitudes[i] ?? 0]);
    return { type: "MultiPoint", coordinates };
  }, [points]);
  const far = points.count > 20_000 ? radius / 2 : radius;
  useLayers(data, [
    {
      type: "circle",
      paint: {
        "circle-color": colour,
        "circle-radius": ["interpolate", ["linear"], ["zoom"], 7, far, 13, 2 * radius],
      },
    },
  ]);
  return null;
}
