import { Box } from "@mantine/core";
import { useMemo } from "react";

import type { Table } from "../../results/tables";
import { DataTable, titleOf } from "../../table";

interface Props {
  label: string;
  csvName: string;
  table: Table;
  /** Columns that the heading of the page already gives. */
  without: readonly string[];
}

const [FRAME, ROW, TALLEST] = [126, 30, 520];

/** A table that may have a row for every area or site. */
export function LongTable({ label, csvName, table, without }: Props) {
  const columns = useMemo(
    () =>
      Object.entries(table.columns)
        .filter(([key]) => key !== "masked" && !without.includes(key))
        .map(([key, values]) => ({ key, title: titleOf(key), values })),
    [table, without],
  );
  const masked = table.columns.masked as boolean[] | undefined;
  return (
    <Box h={Math.min(FRAME + ROW * Math.max(table.length, 2), TALLEST)} mx="-md" mb={-8}>
      <DataTable {...{ label, columns, masked, csvName }} />
    </Box>
  );
}
