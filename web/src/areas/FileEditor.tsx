import { Select, SimpleGrid, Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";

import type { Schemas } from "../api/client";
import { counted } from "../ui/words";
import { BandLimits, CUTOFFS, RADII } from "./BandLimits";
import { sameName, type Way } from "./choices";
import { useChooser } from "./context";
import { couldBeBands, firstCutoffs, isNumeric, type Attribute } from "./defaults";
import { LateInput } from "./LateInput";
import { fileQuery } from "./queries";
import type { WayStep } from "./recipe";

const NOUNS = { points: "point", polygons: "polygon", list: "listed area" };
const rounded = (value?: number | null) => Number(value?.toPrecision(6));
const ON_GRID = /(^|[^a-z]|coord|point)x($|[^a-z]|coor)|easting|east1m/i;
const UNBANDED = { band_attribute: null, exposure_attribute: null, cutoffs: [], radii_km: [] };

type OnChange = (changes: Way) => void;

export function FileEditor({ step, onChange }: { step: WayStep; onChange: OnChange }) {
  const { dataset, recipe } = useChooser();
  const { way } = step;
  const { data, error } = useQuery(
    fileQuery(dataset.id, { level: recipe.selectAt, ...way }, step.uploads),
  );
  const onGrid = data?.attributes.some(({ name }) => ON_GRID.test(name));
  return (
    <>
      {data && <Attributes file={data} way={way} onChange={onChange} />}
      {(way.crs || error?.message.includes("crs") || onGrid) && (
        <LateInput
          label="Coordinate system (crs)"
          placeholder="Such as EPSG:27700"
          value={way.crs}
          onChange={(crs) => onChange({ crs })}
        />
      )}
    </>
  );
}

function Attributes(props: { file: Schemas["AreaFile"]; way: Way; onChange: OnChange }) {
  const { file, way, onChange } = props;
  const { banded } = useChooser();
  const { attributes } = file;
  const [numeric, bandLike] = [attributes.filter(isNumeric), attributes.filter(couldBeBands)];
  const named = (name?: string | null) => attributes.find((one) => sameName(one.name, name ?? ""));
  const exposure = named(way.exposure_attribute ?? "exposure");
  // A table's columns may not tell that it lists points, and radii say that it does.
  const holds = file.holds === "list" && way.radii_km?.length ? "points" : file.holds;
  const by = way.cutoffs?.length ? "cutoffs" : way.band_attribute ? "attribute" : "plain";

  const cutBy = (one?: Attribute) =>
    one &&
    onChange({ ...UNBANDED, exposure_attribute: one.name, cutoffs: firstCutoffs(one, banded) });
  function setBy(next: string | null) {
    if (next === "cutoffs")
      cutBy(exposure ?? numeric.find((one) => !couldBeBands(one)) ?? numeric[0]);
    else if (next === "attribute") onChange({ ...UNBANDED, band_attribute: bandLike[0]?.name });
    else onChange(UNBANDED);
  }

  function field(
    label: string,
    key: `${"band" | "exposure" | "name" | "group"}_attribute`,
    among: Attribute[],
    none?: string,
  ) {
    const cutting = key === "exposure_attribute" && by === "cutoffs";
    const value = (cutting ? exposure : named(way[key]))?.name ?? way[key] ?? "";
    const names = new Set([...among.map(({ name }) => name), value].filter(Boolean));
    return (
      <Select
        size="xs"
        label={label}
        data={[...(none ? [{ value: "", label: none }] : []), ...names]}
        value={value}
        onChange={(name) => (cutting ? cutBy(named(name)) : onChange({ [key]: name || null }))}
      />
    );
  }

  return (
    <>
      <Text size="xs" c="dimmed">
        {counted(file.rows, NOUNS[holds])}
      </Text>
      {holds === "points" ? (
        <BandLimits
          kind={RADII}
          values={way.radii_km ?? []}
          onChange={(radii_km) => onChange({ radii_km, band_attribute: null, cutoffs: [] })}
        />
      ) : (
        <Select
          size="xs"
          label="Choose areas by"
          value={way.radii_km?.length ? null : by}
          onChange={setBy}
          data={[
            {
              value: "plain",
              label: holds === "list" ? "The list as it stands" : "The polygons’ whole extent",
            },
            ...(banded || by === "attribute"
              ? [
                  {
                    value: "attribute",
                    label: "An attribute that holds bands",
                    disabled: !bandLike.length,
                  },
                ]
              : []),
            { value: "cutoffs", label: "Cut-offs of an exposure", disabled: !numeric.length },
          ]}
        />
      )}
      {by === "attribute" && field("Attribute with the band", "band_attribute", bandLike)}
      {by === "cutoffs" && (
        <>
          {field("Exposure", "exposure_attribute", numeric)}
          <BandLimits
            kind={CUTOFFS}
            values={way.cutoffs ?? []}
            onChange={(cutoffs) => onChange({ cutoffs })}
          />
          {exposure && isNumeric(exposure) && (
            <Text size="xs" c="dimmed">
              {exposure.name} runs from {rounded(exposure.lowest)} to {rounded(exposure.highest)}.
              Areas below the last cut-off are left out.
            </Text>
          )}
        </>
      )}
      {banded && (
        <SimpleGrid cols={2} spacing={6} verticalSpacing={6}>
          {field(
            "Site names",
            "name_attribute",
            attributes,
            holds === "polygons" ? "None" : "Automatic",
          )}
          {field(
            "Site groups",
            "group_attribute",
            attributes,
            holds === "polygons" ? "None" : "Automatic",
          )}
          {by !== "cutoffs" &&
            field(
              "Exposure",
              "exposure_attribute",
              numeric,
              holds === "list" ? "Automatic" : "None",
            )}
        </SimpleGrid>
      )}
    </>
  );
}
