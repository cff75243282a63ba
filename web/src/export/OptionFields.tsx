import {
  Accordion,
  Checkbox,
  NumberInput,
  Select,
  SimpleGrid,
  Stack,
  TextInput,
} from "@mantine/core";

import type { Schemas } from "../api/client";
import { useDataset } from "../api/queries";
import { sexOptions } from "../charts/sexes";
import { useChoices } from "../results/mapped";
import { labelOf } from "../results/periods";
import { Loaded } from "../ui/states";
import type { Options } from "./useBuild";

interface Props {
  study: Schemas["StudyStatus"];
  options: Options;
  onChange: (options: Options) => void;
}

type MapOptions = Schemas["MapOptions"];

const entries = (labels: Record<string, string>) =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));

const DETAILS = entries({
  0: "Full detail",
  10: "To within 10 m",
  50: "To within 50 m",
  250: "To within 250 m",
  1000: "To within 1 km",
});
const WIDTHS = entries({ 1122: "150 dpi", 2244: "300 dpi", 4488: "600 dpi", 7480: "1,000 dpi" });
const FORMATS: Record<NonNullable<MapOptions["format"]>, string> = {
  png: "PNG",
  jpeg: "JPEG",
  svg: "SVG",
  pdf: "PDF",
  eps: "EPS",
  ps: "PostScript",
  geotiff: "GeoTIFF",
};
const USUAL = {
  placeholder: "Automatic",
  clearable: true,
  clearButtonProps: { "aria-label": "Reset" },
};

export function OptionFields(props: Props) {
  const { study, options, onChange } = props;
  const choices = useChoices(study.id);
  return (
    <>
      <Select
        label="Boundaries in GeoJSON"
        description="Less detail makes smaller files."
        data={DETAILS}
        value={String(options.detail_metres ?? 0)}
        onChange={(metres) => onChange({ ...options, detail_metres: Number(metres) || undefined })}
      />
      <Accordion mx="-md" mb="-md" styles={{ item: { border: 0 }, label: { fontWeight: 500 } }}>
        <Accordion.Item value="map">
          <Accordion.Control fz="sm">Map options</Accordion.Control>
          <Accordion.Panel>
            <Loaded query={choices}>
              {(choices) => <MapFields {...props} choices={choices} />}
            </Loaded>
          </Accordion.Panel>
        </Accordion.Item>
      </Accordion>
    </>
  );
}

function MapFields({ study, options, onChange, choices }: Props & { choices: Schemas["Layers"] }) {
  const { investigations, fields, methods, scales, defaults, level } = choices;
  const map = options.map ?? {};
  const change = (changes: MapOptions) => onChange({ ...options, map: { ...map, ...changes } });
  const investigation = map.investigation ?? defaults.investigation;
  const { sexes = [], periods = [] } =
    investigations.find(({ name }) => name === investigation) ?? {};
  const levels = useDataset(study.dataset_id).data?.levels.map(({ name }) => name) ?? [];
  const coarser = levels.slice(0, levels.indexOf(level ?? ""));
  const fixedClasses = methods.some(
    ({ name, takes_classes }) => name === map.method && !takes_classes,
  );
  return (
    <Stack gap="xs">
      <Select
        label="Field"
        description="Of the main map, which comes in every format."
        data={fields.map(({ name, title }) => ({ value: name, label: title }))}
        value={map.field ?? defaults.field}
        onChange={(field) => change({ field })}
      />
      <SimpleGrid cols={2} spacing="xs">
        {investigations.length > 1 && (
          <Select
            label="Investigation"
            data={investigations.map(({ name }) => name)}
            value={investigation}
            onChange={(name) => change({ investigation: name, sex: undefined, period: undefined })}
          />
        )}
        {sexes.length > 1 && (
          <Select
            label="Sex"
            data={sexOptions(sexes)}
            value={map.sex ?? sexes.at(-1)}
            onChange={(sex) => change({ sex })}
          />
        )}
        {periods.length > 0 && (
          <Select
            {...USUAL}
            label="Period"
            data={periods.map((one) => ({ value: String(one.first_year), label: labelOf(one) }))}
            value={map.period ? String(map.period) : null}
            onChange={(year) => change({ period: Number(year) || undefined })}
          />
        )}
        <Select
          {...USUAL}
          label="Breaks"
          data={methods.flatMap(({ name, title }) =>
            name === "manual" ? [] : { value: name, label: title },
          )}
          value={map.method ?? null}
          onChange={(method) => change({ method, classes: undefined })}
        />
        <NumberInput
          label="Classes"
          placeholder="Automatic"
          min={2}
          max={11}
          allowDecimal={false}
          disabled={fixedClasses}
          value={map.classes ?? ""}
          onChange={(classes) => change({ classes: Number(classes) || undefined })}
        />
        <Select
          {...USUAL}
          label="Colours"
          data={scales.map(({ name }) => name)}
          value={map.scale ?? null}
          onChange={(scale) => change({ scale })}
        />
        <Select
          label="Resolution"
          data={WIDTHS}
          value={String(map.width ?? 2244)}
          onChange={(width) => change({ width: Number(width) })}
        />
        <Select
          label="Other maps as"
          data={entries(FORMATS)}
          value={map.format ?? "png"}
          onChange={(format) => change({ format: format as MapOptions["format"] })}
        />
        {coarser.length > 0 && (
          <Select
            {...USUAL}
            label="Outlines"
            data={[
              { value: "none", label: "None" },
              ...coarser.map((value) => ({ value, label: value })),
            ]}
            value={map.outline ?? null}
            onChange={(outline) => change({ outline })}
          />
        )}
      </SimpleGrid>
      <TextInput
        label="Title"
        placeholder={study.name}
        value={map.title ?? ""}
        onChange={({ target }) => change({ title: target.value || undefined })}
      />
      <Checkbox
        label="Turn the colours round"
        checked={!!map.reverse}
        onChange={({ target }) => change({ reverse: target.checked || undefined })}
      />
      <Checkbox
        label="Lines of latitude and longitude"
        checked={map.graticule ?? !level}
        onChange={({ target }) => change({ graticule: target.checked })}
      />
    </Stack>
  );
}
