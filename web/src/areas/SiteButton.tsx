import { Button, Group, Modal, SegmentedControl, Stack, TextInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { MapPinPlus } from "lucide-react";
import { useState } from "react";

import { queries } from "../api/queries";
import type { Areas } from "../map";
import { onSubmit } from "../ui/forms";
import type { Source } from "./choices";
import { useChooser } from "./context";
import { firstRadii } from "./defaults";
import { previewQuery } from "./queries";
import { sitesStep, withSite } from "./recipe";
import { asGeoJson, placeAt, pointOf } from "./shapes";
import { numberIn } from "./typed";

const FORMS = [
  { value: "postcode", label: "Postcode" },
  { value: "degrees", label: "Latitude, longitude" },
  { value: "grid", label: "Grid" },
];

export function SiteButton({ onAdded }: { onAdded: () => void }) {
  const { areas } = useChooser();
  const [opened, setOpened] = useState(false);
  return (
    <>
      <Button
        size="xs"
        variant="default"
        leftSection={<MapPinPlus size={14} />}
        disabled={!areas}
        onClick={() => setOpened(true)}
      >
        Add a site
      </Button>
      <Modal opened={opened} onClose={() => setOpened(false)} title="Add a site" centered>
        {areas && <SiteForm areas={areas} onAdded={() => (setOpened(false), onAdded())} />}
      </Modal>
    </>
  );
}

function SiteForm({ areas, onAdded }: { areas: Areas; onAdded: () => void }) {
  const { dataset, role, recipe, session, banded } = useChooser();
  const [form, setForm] = useState("postcode");
  const [faults, setFaults] = useState<Record<string, string>>({});

  // A place that cannot be found would spoil the other sites, so it is tried alone first.
  async function add({ site, crs }: { site: Source; crs?: string }) {
    const trial = {
      level: recipe.selectAt,
      areas: [{ id: areas.ids[0] ?? "" }],
      sources: [site],
      crs,
    };
    const { shapes } = await queries.fetchQuery(previewQuery(dataset.id, trial, {}, role));
    const [point] = asGeoJson(shapes.features).features.map(pointOf);
    // All the sites on a grid share one crs, so one on another grid is kept in degrees.
    const foreign = form === "grid" && crs !== (sitesStep(recipe)?.way.crs ?? undefined);
    const placed =
      foreign && point ? { ...placeAt(point), name: site.name, group: site.group } : site;
    session.change((old) => withSite(old, placed, firstRadii(areas, banded)));
    onAdded();
  }
  const adding = useMutation({ mutationFn: add, meta: { showsOwnError: true } });

  const submit = onSubmit((field) => {
    const found: Record<string, string> = {};
    const text = (name: string) => field(name).trim() || undefined;
    function number(name: string, most = Infinity) {
      const value = numberIn(field(name));
      if (Number.isNaN(value)) found[name] = "Write a number, with a point for decimals.";
      else if (Math.abs(value) > most) found[name] = `It runs from −${most} to ${most}.`;
      return value;
    }
    let place: Source = { postcode: text("postcode") };
    if (form === "degrees")
      place = { latitude: number("latitude", 90), longitude: number("longitude", 180) };
    else if (form === "grid") place = { x: number("x"), y: number("y") };
    else if (!place.postcode) found.postcode = "Write a postcode.";
    setFaults(found);
    adding.reset();
    const site = { ...place, name: text("name"), group: text("group") };
    if (!Object.keys(found).length) adding.mutate({ site, crs: text("crs") });
  });

  const input = (name: string, label: string, placeholder?: string, refusal?: Error | null) => (
    <TextInput
      key={name}
      name={name}
      label={label}
      placeholder={placeholder}
      maxLength={500}
      autoComplete="off"
      data-autofocus={name === "postcode" || undefined}
      error={faults[name] ?? refusal?.message}
    />
  );
  return (
    <form onSubmit={(event) => (event.stopPropagation(), submit(event))}>
      <Stack gap="sm">
        <SegmentedControl
          aria-label="Give the place as"
          data={FORMS}
          value={form}
          onChange={(next) => (setForm(next), adding.reset())}
        />
        {form === "postcode" && input("postcode", "Postcode", undefined, adding.error)}
        {form === "degrees" && (
          <Group grow align="start">
            {input("latitude", "Latitude", "51.499", adding.error)}
            {input("longitude", "Longitude", "-0.179")}
          </Group>
        )}
        {form === "grid" && (
          <>
            <Group grow align="start">
              {input("x", "Easting (x)")}
              {input("y", "Northing (y)")}
            </Group>
            {input("crs", "Coordinate system (crs)", "That of the boundaries", adding.error)}
          </>
        )}
        <Group grow align="start">
          {input("name", "Name", "Optional")}
          {banded && input("group", "Group", "Optional")}
        </Group>
        <Group justify="flex-end" mt="xs">
          <Button type="submit" loading={adding.isPending}>
            Add the site
          </Button>
        </Group>
      </Stack>
    </form>
  );
}
