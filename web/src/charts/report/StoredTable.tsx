import { Box, Text } from "@mantine/core";
import { useMemo } from "react";

import { axisOf, type TableSchema } from "../../results/schema";
import { useTable, type Table } from "../../results/tables";
import { viewOf } from "../../studyTypes";
import { columnsOf, DataTable } from "../../table";
import { Loaded } from "../../ui/states";
import { laidOut } from "./printed";
import { Section, type ReportProps } from "./Section";
import { SmallTable } from "./SmallTable";

/** For the tables that several types of study have. */
const HELP: Record<string, string> = {
  covariate_loss:
    "An area is left out, with its people and its cases, of any year in which a covariate has no value for it.",
  rates:
    "An indirect rate is the relative risk times the comparison area's crude rate, if there is one. A direct rate, if one was asked for, is standardised by age, and is blank below 10 cases.",
};
const MOST_SHORT = 60;
const [FRAME, ROW, TALLEST] = [139, 30, 520];

interface Props extends ReportProps {
  schema: TableSchema;
  /** The axes that the page's pickers give. */
  picked: readonly string[];
}

/** Any of a study's tables, drawn from its schema. */
export function StoredTable({ study, schema, picked, ...part }: Props) {
  const { help, unused = [], wide = [] } = viewOf(study);
  const { name, title, about } = schema;
  const byPlace = !!axisOf(schema, "place");
  const without = [...picked, "masked", ...(byPlace ? unused : [])];
  const csvName = [study.name, name, part.investigation, part.sex].filter(Boolean).join(" ");
  return (
    <Section title={title} help={help?.[name] ?? HELP[name] ?? about.replaceAll("`", "")}>
      <Loaded query={useTable(study.id, name, part)}>
        {(table) => {
          if (!table.length) return <Text size="sm">This investigation has none.</Text>;
          return byPlace || wide.includes(name) || table.length > MOST_SHORT ? (
            <LongTable {...{ table, csvName }} without={without.join()} />
          ) : (
            <SmallTable label={title} {...laidOut(table, without, study.masked)} />
          );
        }}
      </Loaded>
    </Section>
  );
}

function LongTable({
  table,
  without,
  csvName,
}: {
  table: Table;
  without: string;
  csvName: string;
}) {
  const columns = useMemo(() => {
    const names = Object.keys(table.columns).filter((name) => !without.split(",").includes(name));
    return columnsOf([table], names);
  }, [table, without]);
  const masked = table.columns.masked as boolean[] | undefined;
  return (
    <Box h={Math.min(FRAME + ROW * Math.max(table.length, 2), TALLEST)} mx="-md" mb={-8}>
      <DataTable label={table.schema.title} {...{ columns, masked, csvName }} />
    </Box>
  );
}
