import { Table, Text } from "@mantine/core";

import { MASKED, type Printed } from "./printed";

/** A column of blanks is left out. */
export function SmallTable({ label, headings, rows, naming = 1 }: Printed & { label: string }) {
  const columns = [...headings.keys()].filter((at) => rows.some((row) => row[at]));
  const align = (at: number) => (at < naming ? "left" : "right");
  return (
    <div tabIndex={0} role="group" aria-label={label} style={{ overflowX: "auto" }}>
      <Table aria-label={label} fz="sm">
        <Table.Thead>
          <Table.Tr>
            {columns.map((at) => (
              <Table.Th
                key={at}
                scope="col"
                ta={align(at)}
                fw={600}
                fz="xs"
                style={{ verticalAlign: "bottom" }}
              >
                {headings[at]}
              </Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {rows.map((cells, row) => (
            <Table.Tr key={row}>
              {columns.map((at) => (
                <Table.Td key={at} ta={align(at)}>
                  {cells[at] === MASKED ? (
                    <Text span inherit c="dimmed" fs="italic">
                      {MASKED}
                    </Text>
                  ) : (
                    cells[at]
                  )}
                </Table.Td>
              ))}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </div>
  );
}
