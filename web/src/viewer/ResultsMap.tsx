import "./viewer.css";

import { Button, Loader, Menu, Paper, Stack, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { CircleDashed, Earth, Focus, ImageDown, LocateFixed, Shapes, SquareX } from "lucide-react";
import type { Map } from "maplibre-gl";
import { useMemo, type Ref } from "react";

import { api, ApiError, ok } from "../api/client";
import { ofStudy, useDataset } from "../api/queries";
import {
  fit,
  MapButton,
  MapTools,
  MapView,
  OutlineLayer,
  outlineLevel,
  PlaceSearch,
  useMap,
  type Key,
} from "../map";
import {
  mapOptions,
  USUAL_OPACITY,
  USUAL_SYMBOLOGY,
  type Change,
  type Settings,
} from "../results/settings";
import { save } from "../ui/save";
import { Failure, Loading } from "../ui/states";
import { Timeline } from "./controls/Timeline";
import { keyOf } from "./key";
import { Choropleth } from "./layers/Choropleth";
import { Circles } from "./layers/Circles";
import { Locations, SelectedCircles, SelectionShapes } from "./layers/Marks";
import type { LayerProps } from "./layers/props";
import { Legend } from "./Legend";
import { savePicture } from "./picture";
import { boundsOfRows, type Scene, type SceneState } from "./scene";
import { Surface } from "./surface/Surface";

interface Props extends Pick<LayerProps, "selected" | "onSelect"> {
  state: SceneState;
  settings: Settings;
  change: Change;
  mapRef?: Ref<Map | null>;
}

/** The map of any type of study, with its tools, legend and note. */
export function ResultsMap({ state: { scene, failed }, ...props }: Props) {
  const refused = failed?.error instanceof ApiError && failed.error.status === 422;
  const usual = { ...USUAL_SYMBOLOGY, investigation: undefined, sex: undefined, field: undefined };
  return (
    <Paper className="results-map" data-cartesian={scene?.scan?.km_per_unit && true}>
      {failed?.error ? (
        <Stack p="md" align="flex-start">
          <Failure
            title="The map cannot be drawn"
            error={failed.error}
            retry={refused ? undefined : failed.refetch}
          />
          {refused && (
            <Button variant="default" size="xs" onClick={() => props.change(usual)}>
              Show the usual map
            </Button>
          )}
        </Stack>
      ) : scene ? (
        <Drawn scene={scene} {...props} />
      ) : (
        <Loading what="Loading the map" />
      )}
    </Paper>
  );
}

type DrawnProps = Omit<Props, "state"> & { scene: Scene };

function Drawn(props: DrawnProps) {
  const { scene, settings, selected, onSelect, mapRef } = props;
  const { ground, choices, study, field } = scene;
  const { all, bare } = settings;
  const key = useMemo(() => keyOf(scene, { all, bare }), [scene, all, bare]);
  const opacity = (settings.opacity ?? USUAL_OPACITY) / 100;
  const layer = { scene, opacity, selected, onSelect };
  const outline = outlineLevel(useDataset(study.dataset_id).data);
  return (
    <>
      <MapView label={`Map of ${study.name}: ${field.title}`} bounds={scene.bounds} mapRef={mapRef}>
        {choices.surface ? (
          <Surface {...layer} />
        ) : (
          ground && <Choropleth {...layer} ground={ground} />
        )}
        {ground && outline && (choices.surface || outline !== ground.level) && (
          <OutlineLayer datasetId={ground.datasetId} level={outline} />
        )}
        {choices.centres && choices.locations && <Locations points={choices.locations} />}
        {choices.centres && <Circles {...layer} all={!!all} />}
        {ground && !bare && <SelectionShapes shapes={ground.studied.shapes} />}
        {(choices.surface || choices.centres) && <SelectedCircles {...layer} />}
        <PlaceSearch datasetId={study.dataset_id} />
        <Tools {...props} opacity={opacity} legend={key} />
        <Legend {...key} opacity={opacity} />
      </MapView>
      <Timeline {...{ scene, settings, onSelect }} change={props.change} />
      {key.caution && (
        <Text size="sm" fw={600} px="sm" py={6} className="map-caution" data-testid="map-caution">
          {key.caution}
        </Text>
      )}
      {key.note && (
        <Text size="xs" c="dimmed" px="sm" py={6} data-testid="map-note">
          {key.note}
        </Text>
      )}
    </>
  );
}

type ToolsProps = DrawnProps & { opacity: number; legend: Key };

function Tools(props: ToolsProps) {
  const { scene, settings, change, selected, onSelect } = props;
  const { ground } = scene;
  const map = useMap();
  return (
    <MapTools>
      <MapButton
        label="Zoom to the selection"
        icon={LocateFixed}
        disabled={!selected.size}
        onClick={() => fit(map, boundsOfRows(scene, selected))}
      />
      <MapButton label="Zoom to the study" icon={Focus} onClick={() => fit(map, scene.bounds)} />
      {ground && (
        <MapButton
          label="Zoom to the whole geography"
          icon={Earth}
          onClick={() => fit(map, ground.bounds)}
        />
      )}
      <MapButton
        label="Clear the selection"
        icon={SquareX}
        disabled={!selected.size}
        onClick={() => onSelect(new Set())}
      />
      {!!ground?.studied.shapes.features.length && (
        <MapButton
          label="Selection shapes"
          icon={Shapes}
          pressed={!settings.bare}
          onClick={() => change({ bare: !settings.bare })}
        />
      )}
      {scene.choices.centres && (
        <MapButton
          label="Circles that are not significant"
          icon={CircleDashed}
          pressed={!!settings.all}
          onClick={() => change({ all: !settings.all })}
        />
      )}
      <SaveMenu {...props} />
    </MapTools>
  );
}

function SaveMenu({ scene, settings, opacity, legend }: ToolsProps) {
  const map = useMap();
  const { study, field } = scene;
  const view = useMutation({ mutationFn: () => savePicture(map, scene, legend, opacity) });
  const print = useMutation({
    mutationFn: async (format: "png" | "pdf") => {
      const query = { ...mapOptions(settings), period: scene.period?.first_year, format };
      const params = { ...ofStudy(study.id), query };
      const file = await ok(api.GET("/api/v1/studies/{study_id}/map", { params, parseAs: "blob" }));
      save(file, `${study.name} ${field.name} for print`, format);
    },
  });
  const busy = view.isPending || print.isPending;
  return (
    <Menu position="bottom-start" shadow="md" withInitialFocusPlaceholder={false}>
      <Menu.Target>
        <MapButton label="Save the map" icon={busy ? <Loader size={15} /> : ImageDown} />
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Item onClick={() => view.mutate()}>This view, as PNG</Menu.Item>
        <Menu.Divider />
        <Menu.Item onClick={() => print.mutate("png")}>Print-quality map, as PNG</Menu.Item>
        <Menu.Item onClick={() => print.mutate("pdf")}>Print-quality map, as PDF</Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
