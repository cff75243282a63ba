import { Table as Rows, Text } from "@mantine/core";

import { useTable, type Cell, type Table } from "../../results/tables";
import { formatValue } from "../../table/results";
import { Loaded } from "../../ui/states";
import type { ReportProps } from "./Section";

export type Row = Record<string, Cell | undefined>;

/** A heading, and the column under it or a way to write its cells. */
export type Heading = readonly [title: string, cell: string | ((row: Row) => string)];

export const rowsOf = ({ length, columns }: Table): Row[] =>
  Array.from({ length }, (_, row) =>
    Object.fromEntries(Object.entries(columns).map(([name, cells]) => [name, cells[row]])),
  );

/** "1.21 (0.90 to 1.60)". */
export const withRange = (middle: string, lower: string, upper: string) => (row: Row) => {
  const [value, from, to] = [middle, lower, upper].map((name) => formatValue(middle, row[name]));
  return value && from && to ? `${value} (${from} to ${to})` : (value ?? "");
};

interface Props {
  label: string;
  rows: readonly Row[];
  headings: readonly Heading[];
  /** How many columns, from the left, name the row. */
  naming?: number;
  /** Whether a blank is withheld. Otherwise it is undefined, and a column of blanks is left out. */
  masked?: boolean;
}

export function SmallTable({ label, rows, headings, naming = 1, masked }: Props) {
  const columns = headings
    .map(([title, cell], place) => ({
      title,
      align: place < naming ? ("left" as const) : ("right" as const),
      cells: rows.map((row) =>
        typeof cell === "string" ? formatValue(cell, row[cell]) : cell(row),
      ),
    }))
    .filter(({ cells }) => masked || cells.some(Boolean));
  const withheld = masked && (
    <Text span inherit c="dimmed" fs="italic">
      masked
    </Text>
  );
  return (
    <div tabIndex={0} role="group" aria-label={label} style={{ overflowX: "auto" }}>
      <Rows aria-label={label} fz="sm">
        <Rows.Thead>
          <Rows.Tr>
            {columns.map(({ title, align }) => (
              <Rows.Th
                key={title}
                scope="col"
                ta={align}
                fw={600}
                fz="xs"
                style={{ verticalAlign: "bottom" }}
              >
                {title}
              </Rows.Th>
            ))}
          </Rows.Tr>
        </Rows.Thead>
        <Rows.Tbody>
          {rows.map((_, row) => (
            <Rows.Tr key={row}>
              {columns.map(({ title, align, cells }) => (
                <Rows.Td key={title} ta={align}>
                  {cells[row] || withheld}
                </Rows.Td>
              ))}
            </Rows.Tr>
          ))}
        </Rows.Tbody>
      </Rows>
    </div>
  );
}

/** One of the study's short tables, for one investigation. */
export function StoredTable(props: ReportProps & Omit<Props, "rows"> & { name: string }) {
  const { study, name, investigation, sex } = props;
  return (
    <Loaded query={useTable(study.id, name, { investigation, sex })}>
      {(table) =>
        table.length ? (
          <SmallTable {...props} rows={rowsOf(table)} masked={study.masked} />
        ) : (
          <Text size="sm">This investigation has none.</Text>
        )
      }
    </Loaded>
  );
}
