import { Anchor, Select, SimpleGrid, TextInput } from "@mantine/core";
import { Database } from "lucide-react";
import { Link } from "react-router";

import { Empty } from "../../ui/states";
import { moment, span } from "../../ui/words";
import { hasOwnAreas, loadsOf, named, withDataset, withTable, type Table } from "../datasets";
import { HELP_BELOW } from "../fields";
import type { StepProps } from "../form";

const NEWEST = "newest";

const themeOf = (table: Table) => table.theme ?? "No theme";
const distinct = (names: string[]) => [...new Set(names)];

function about({ level, years, description }: Table) {
  const [first, last] = [years[0], years.at(-1)];
  return `By ${level}${first && last ? `, ${span(first, last)}` : ""}. ${description ?? ""}`.trim();
}

export function DatasetFields({ form }: StepProps) {
  const { draft, datasets, dataset, change, replace, error } = form;
  if (!datasets.length && !draft.geography) {
    return (
      <Empty icon={Database} title="There is no dataset for you to study">
        Load one under{" "}
        <Anchor component={Link} to="/data" inherit underline="always">
          Data
        </Anchor>
        , or ask an admin for a grant. A filter or a scan can read DMAP files without one.
      </Empty>
    );
  }
  const loads = loadsOf(datasets, draft.geography);
  const tables = dataset?.cases ?? [];
  const asked = distinct(draft.investigations.map(({ cases }) => cases.toLowerCase()));
  const table = asked.length === 1 ? named(tables, asked[0]) : undefined;
  const population = named(dataset?.population, table?.population);
  const tableError = draft.investigations.map((_, i) => error("investigations", i, "cases"));

  function chooseGeography(name: string | null) {
    const [newest] = loadsOf(datasets, name);
    if (!newest) return;
    const moved = withDataset(draft, newest);
    const lost = (["study_area", "comparison_area"] as const).some((f) => moved[f] !== draft[f]);
    if (lost && hasOwnAreas(draft)) replace(moved, `The areas start afresh for ${newest.name}.`);
    else change(moved);
  }
  const chooseTable = (chosen: Table | undefined) =>
    dataset && chosen && change((old) => withTable(old, dataset, chosen));

  return (
    <SimpleGrid cols={{ base: 1, xs: 2 }} spacing="sm">
      <Select
        label="Geography"
        data={distinct(datasets.map(({ name }) => loadsOf(datasets, name)[0]?.name ?? name)).sort()}
        value={loads[0]?.name ?? null}
        onChange={chooseGeography}
        error={error("geography")}
      />
      <Select
        label="Version"
        data={[
          { value: NEWEST, label: "The newest" },
          ...loads.map(({ version, created_at }) => ({
            value: String(version),
            label: `${version}, loaded ${moment(created_at)}`,
          })),
        ]}
        value={String(draft.dataset_version ?? NEWEST)}
        onChange={(value) => change({ dataset_version: value === NEWEST ? null : Number(value) })}
        disabled={!loads.length}
        error={error("dataset_version")}
      />
      <Select
        label="Health theme"
        data={distinct(tables.map(themeOf))}
        value={table ? themeOf(table) : null}
        onChange={(theme) => chooseTable(tables.find((one) => themeOf(one) === theme))}
        disabled={!tables.some(({ theme }) => theme)}
      />
      <Select
        label="Table of cases"
        description={table && about(table)}
        inputWrapperOrder={HELP_BELOW}
        placeholder={asked.length > 1 ? "Differs by investigation" : undefined}
        data={tables.filter((one) => !table || one.theme === table.theme).map(({ name }) => name)}
        value={table?.name ?? null}
        onChange={(name) => chooseTable(named(tables, name))}
        disabled={!dataset}
        error={tableError.find(Boolean)}
      />
      <TextInput
        label="Denominator"
        description={
          population &&
          !population.holds_expected &&
          `The dataset pairs it with the cases. ${about(population)}`
        }
        inputWrapperOrder={HELP_BELOW}
        variant="filled"
        value={
          population?.holds_expected ? "The table's own expected counts" : (population?.name ?? "")
        }
        readOnly
        style={{ gridColumn: "1 / -1" }}
      />
    </SimpleGrid>
  );
}
