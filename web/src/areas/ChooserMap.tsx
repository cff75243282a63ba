import { Popover, Slider, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { Blend, Earth, Focus, Grip, ImageDown, Shapes as ShapesIcon } from "lucide-react";
import type { MapMouseEvent } from "maplibre-gl";
import { useEffect, useEffectEvent, useMemo, useState } from "react";

import { AreaLayer, boundsOf, CentroidLayer, fit, MapButton, MapPanel, MapTools } from "../map";
import { PlaceSearch, ShapesLayer, useMap, type Areas } from "../map";
import { counted } from "../ui/words";
import { kindOf } from "./choices";
import { BANDS, colourOf, useChooser } from "./context";
import { firstRadii } from "./defaults";
import { DrawPolygon } from "./DrawPolygon";
import { anchorOf, shapesOf } from "./guides";
import { savePicture } from "./picture";
import { usePeople } from "./queries";
import { RadiusHandles } from "./RadiusHandles";
import { wayStep, withChanged, withRows, withSite, withStep } from "./recipe";
import { asGeoJson, boundsOfShapes, placeAt } from "./shapes";
import type { ChoiceSummary } from "./summary";

export type Tool = "click" | "polygon" | "bands";

interface Props {
  areas: Areas;
  cases: string;
  whole: readonly number[] | undefined;
  /** Undefined while the areas are being counted. */
  summary: ChoiceSummary | undefined;
  tool: Tool;
  onTool: (tool: Tool) => void;
  onDrawn: () => void;
  /** Each time that it grows, the map goes to the selection as soon as that is known. */
  visits: number;
}

/** What lies on the chooser's map. */
export function ChooserMap(props: Props) {
  const { areas, cases, whole, summary, tool, onTool, onDrawn, visits } = props;
  const chooser = useChooser();
  const { dataset, session, recipe, outcome, bands, band, banded } = chooser;
  const map = useMap();
  const [centroids, setCentroids] = useState(false);
  const [guides, setGuides] = useState(true);
  const [opacity, setOpacity] = useState(0.75);
  const people = usePeople(dataset.id, cases, recipe.selectAt).data?.people;
  const answers = outcome?.answers;
  const shapes = useMemo(() => asGeoJson(answers?.flatMap(shapesOf) ?? []), [answers]);
  const ringed = answers?.findLast(({ step: { way } }) => way.radii_km && kindOf(way) !== "list");
  const anchor = ringed && anchorOf(ringed);

  function showSelection() {
    const rows = Array.from(bands.keys()).filter((row) => bands[row]);
    const box = rows.length === bands.length ? undefined : boundsOf(areas, rows);
    fit(map, boundsOfShapes(shapes.features, box) ?? whole);
  }
  const settled = outcome?.recipe === recipe;
  const [visited, setVisited] = useState(-1);
  const visit = useEffectEvent(() => {
    if (bands.some(Boolean)) showSelection();
    setVisited(visits);
  });
  useEffect(() => {
    if (!settled || !whole || visited === visits) return;
    const frame = requestAnimationFrame(() => visit());
    return () => cancelAnimationFrame(frame);
  }, [settled, whole, visited, visits]);

  const addSite = useEffectEvent(({ lngLat }: MapMouseEvent) => {
    session.change((old) => withSite(old, placeAt(lngLat.toArray()), firstRadii(areas, banded)));
    onDrawn();
  });
  useEffect(() => {
    map.doubleClickZoom.disable();
    if (tool === "click") return;
    const { style } = map.getCanvas();
    style.setProperty("cursor", "crosshair");
    const clicking = tool === "bands" ? map.on("click", (event) => addSite(event)) : undefined;
    return () => {
      style.removeProperty("cursor");
      clicking?.unsubscribe();
    };
  }, [map, tool]);

  const picture = useMutation({
    mutationFn: (counts: ChoiceSummary) => savePicture(map, chooser, counts, opacity),
  });

  const toggle = (row: number) =>
    session.change((old) => withRows(old, [row], bands[row] ? 0 : band));
  const tooltip = (row: number) => (
    <>
      <Text size="sm" fw={600}>
        {areas.labels[row] || areas.ids[row]}
      </Text>
      <Text size="xs">
        {people && `${counted(Math.round(people[row] ?? 0), "person", "people")} · `}
        {bands[row] ? (banded ? `Band ${bands[row]}` : "Chosen") : "Not chosen"}
      </Text>
    </>
  );

  return (
    <>
      <AreaLayer
        datasetId={dataset.id}
        level={recipe.selectAt}
        classes={bands}
        palette={["#ffffff", ...BANDS.map((_, i) => colourOf(i + 1, banded))]}
        opacity={opacity}
        onClick={tool === "click" ? toggle : undefined}
        tooltip={tool === "click" ? tooltip : undefined}
      />
      {centroids && <CentroidLayer areas={areas} />}
      <ShapesLayer shapes={guides ? shapes : null} />
      {guides && anchor && ringed.step.way.radii_km && (
        <RadiusHandles
          centre={anchor}
          radii={ringed.step.way.radii_km}
          onChange={(radii_km) =>
            session.change((old) =>
              withChanged(old, { ...ringed.step, way: { ...ringed.step.way, radii_km } }),
            )
          }
        />
      )}
      <PlaceSearch datasetId={dataset.id} />
      {tool === "polygon" && (
        <DrawPolygon
          onCancel={() => onTool("click")}
          onDone={(polygon) => {
            session.change((old) => withStep(old, wayStep({ polygon }, band)));
            onTool("click");
            onDrawn();
          }}
        />
      )}
      {tool === "bands" && (
        <MapPanel position="top-left">
          <Text size="xs">Click to place a site. Drag a label to change its radius.</Text>
        </MapPanel>
      )}
      <MapTools position="top-right">
        <MapButton label="Zoom to the chosen areas" icon={Focus} onClick={showSelection} />
        <MapButton
          label="Zoom to the whole geography"
          icon={Earth}
          onClick={() => fit(map, whole)}
        />
        <MapButton
          label="Show centroids"
          icon={Grip}
          pressed={centroids}
          onClick={() => setCentroids(!centroids)}
        />
        <MapButton
          label="Show shapes"
          icon={ShapesIcon}
          pressed={guides}
          onClick={() => setGuides(!guides)}
        />
        <Popover position="left" trapFocus returnFocus withinPortal={false} shadow="sm">
          <Popover.Target>
            <MapButton label="Opacity" icon={Blend} />
          </Popover.Target>
          <Popover.Dropdown w={180}>
            <Slider
              thumbLabel="Opacity"
              min={0.1}
              max={1}
              step={0.05}
              label={null}
              value={opacity}
              onChange={setOpacity}
            />
          </Popover.Dropdown>
        </Popover>
        <MapButton
          label="Save the map as PNG"
          icon={ImageDown}
          disabled={!summary}
          onClick={() => summary && picture.mutate(summary)}
        />
      </MapTools>
    </>
  );
}
