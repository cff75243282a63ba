import { Box, Button, Group, NativeSelect, Paper, Table, Text } from "@mantine/core";
import { useState } from "react";

import { Listing } from "../ui/Listing";
import { counted } from "../ui/words";
import {
  HOLDS,
  holdsFor,
  ROLES,
  rolesFor,
  withHolds,
  withRole,
  type Corrections,
  type DraftedFile,
  type Holds,
  type Role,
} from "./corrections";
import { sentence } from "./words";

const FIRST_COLUMNS = 30;
const MOST_UNREAD = 100;

interface Props {
  file: DraftedFile;
  onCorrect: (change: (before: Corrections) => Corrections) => void;
}

/** A file's first rows, under the role that each column has in the draft. */
export function FileCard({ file, onCorrect }: Props) {
  const [whole, setWhole] = useState(false);
  const { file: name, holds, columns = [], roles = [], rows } = file;
  const shown = whole ? columns : columns.slice(0, FIRST_COLUMNS);
  const used = (place: number) => holds !== "unused" && roles[place] !== "unused";
  return (
    <Paper component="section" aria-label={name}>
      <Group justify="space-between" align="start" gap="xs" p="md" pb="xs">
        <Box flex="1 1 260px" miw={0} style={{ overflowWrap: "anywhere" }}>
          <Text fw={600}>{name}</Text>
          <Text size="sm" c="dimmed">
            {why(file)}
          </Text>
        </Box>
        <NativeSelect
          aria-label={`What ${name} holds`}
          data={holdsFor(file).map((value) => ({ value, label: HOLDS[value] }))}
          value={holds}
          onChange={({ target: { value } }) =>
            onCorrect((before) => withHolds(before, name, value as Holds))
          }
          w={210}
        />
      </Group>
      <Box role="group" aria-label={`Rows of ${name}`} tabIndex={0} px="xs" pb="xs" style={SCROLLS}>
        <Table aria-label={`First rows of ${name}`} w="auto" verticalSpacing={3} fz="xs">
          <Table.Thead>
            <Table.Tr>
              {shown.map((column, place) => (
                <Table.Th key={place} pb={6} miw={140} maw={220}>
                  <Text size="xs" fw={600} mb={4} truncate title={column}>
                    {column || "No name"}
                  </Text>
                  <NativeSelect
                    size="xs"
                    aria-label={`Role of ${column || `column ${place + 1}`}`}
                    disabled={!column}
                    data={rolesFor(holds, roles[place] ?? "unused").map((value) => ({
                      value,
                      label: ROLES[value],
                    }))}
                    value={roles[place]}
                    onChange={({ target: { value } }) =>
                      onCorrect((before) => withRole(before, name, column, value as Role))
                    }
                    styles={{ input: used(place) ? IN_USE : { fontWeight: 400 } }}
                  />
                </Table.Th>
              ))}
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {rows.map((cells, row) => (
              <Table.Tr key={row}>
                {shown.map((_, place) => (
                  <Table.Td key={place} c={used(place) ? undefined : "dimmed"} maw={220}>
                    <Text inherit truncate>
                      {cells[place]}
                    </Text>
                  </Table.Td>
                ))}
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      </Box>
      {shown.length < columns.length && (
        <Button variant="subtle" size="xs" m="xs" mt={0} onClick={() => setWhole(true)}>
          Show {counted(columns.length - shown.length, "more column")}
        </Button>
      )}
    </Paper>
  );
}

const SCROLLS = { overflowX: "auto" } as const;
const IN_USE = {
  fontWeight: 600,
  background: "var(--mantine-color-sea-0)",
  borderColor: "var(--mantine-color-sea-3)",
};

const why = ({ file, note }: DraftedFile) =>
  note.startsWith(`${file} `) || note.startsWith(`${file},`)
    ? note
    : sentence(note.replace(`${file}: `, ""));

/** Those that are neither tables nor boundaries, or could not be opened. */
export function UnreadFiles({ files }: { files: DraftedFile[] }) {
  if (!files.length) return null;
  const more = files.length - MOST_UNREAD;
  return (
    <Listing label="Files that are not used" headings={["Not used", "Why"]}>
      {files.slice(0, MOST_UNREAD).map((file) => (
        <Table.Tr key={file.file} style={{ overflowWrap: "anywhere" }}>
          <Table.Td fw={550} w="30%" valign="top">
            {file.file}
          </Table.Td>
          <Table.Td>{why(file)}</Table.Td>
        </Table.Tr>
      ))}
      {more > 0 && (
        <Table.Tr>
          <Table.Td colSpan={2}>And {counted(more, "more file")}.</Table.Td>
        </Table.Tr>
      )}
    </Listing>
  );
}
