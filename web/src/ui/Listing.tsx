import { Paper, Table, VisuallyHidden } from "@mantine/core";
import type { ReactNode } from "react";

interface Props {
  label: string;
  headings: readonly string[];
  /** Adds a last column, for buttons. */
  actions?: boolean;
  children: ReactNode;
}

/** A short table of things, as `Table.Tr` rows on white. */
export function Listing({ label, headings, actions, children }: Props) {
  return (
    <Paper role="group" aria-label={label} tabIndex={0} style={{ overflowX: "auto" }}>
      <Table aria-label={label} verticalSpacing="xs" horizontalSpacing="md">
        <Table.Thead>
          <Table.Tr c="dimmed" fz="xs">
            {headings.map((heading) => (
              <Table.Th key={heading} fw={600}>
                {heading}
              </Table.Th>
            ))}
            {actions && (
              <Table.Th w={1} pos="relative">
                <VisuallyHidden>Actions</VisuallyHidden>
              </Table.Th>
            )}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>{children}</Table.Tbody>
      </Table>
    </Paper>
  );
}
