import { Input, MultiSelect, SimpleGrid } from "@mantine/core";

import { sameName } from "../../areas";
import type { Table } from "../datasets";
import type { Investigation } from "../draft";
import { HELP_BELOW } from "../fields";
import { conditionsOf } from "../where";

interface Props {
  table: Table | undefined;
  investigation: Investigation;
  edit: (changes: Partial<Investigation>) => void;
  error: string | undefined;
}

/** A field for each stratum and kept column, and for any other that an opened file names. */
export function WhereFields({ table, investigation, edit, error }: Props) {
  const conditions = conditionsOf(investigation);
  const offered = Object.entries(table?.choices ?? {}).filter(([, values]) => values.length);
  const strays = conditions
    .filter(({ column }) => !offered.some(([name]) => sameName(name, column)))
    .map(({ column }): [string, string[]] => [column, []]);
  if (!offered.length && !strays.length) return null;

  function field([column, known]: [string, string[]]) {
    const own = conditions.filter((one) => sameName(one.column, column));
    const spelt = (value: string) => known.find((one) => sameName(one, value)) ?? value;
    const chosen = [...new Set(own.flatMap(({ values }) => values.map(spelt)))];
    const others = conditions.filter((one) => !own.includes(one));
    const isStratum = table?.strata.some((name) => sameName(name, column));
    return (
      <MultiSelect
        key={column}
        label={`Only ${column}`}
        description={isStratum ? "Narrows the cases and the people." : "Narrows the cases alone."}
        inputWrapperOrder={HELP_BELOW}
        placeholder={chosen.length ? undefined : "All"}
        searchable={known.length > 12}
        data={[...new Set([...known, ...chosen])].map((value) => ({
          value,
          label: value || "Blank",
        }))}
        value={chosen}
        onChange={(values) =>
          edit({ where: values.length ? [...others, { column, values }] : others })
        }
        error={!!error && chosen.length > 0}
      />
    );
  }
  return (
    <div>
      <SimpleGrid cols={{ base: 1, xs: 2 }} spacing="sm">
        {[...offered, ...strays].map(field)}
      </SimpleGrid>
      {error && <Input.Error mt={5}>{error}</Input.Error>}
    </div>
  );
}
