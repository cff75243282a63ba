import { Badge, Table, Text } from "@mantine/core";

import { Listing } from "../ui/Listing";
import { missing, type Match } from "./matching";
import { size } from "./words";

/** The files that a description names, found or not. */
export function NamedFiles({ matches }: { matches: Match[] }) {
  return (
    <Listing label="Named files" headings={["File", "Size", "State"]}>
      {[...new Set([...missing(matches), ...matches])].map(row)}
    </Listing>
  );
}

function row({ name, required, file }: Match) {
  if (!file && !required && !name.endsWith(".prj")) return null;
  return (
    <Table.Tr key={name}>
      <Table.Td style={{ overflowWrap: "anywhere" }}>
        {name}
        {!file && !required && (
          <Text size="xs" c="dimmed">
            It gives the coordinate system. Without it, set the level's crs in dataset.toml.
          </Text>
        )}
      </Table.Td>
      <Table.Td w={130}>{file && size(file.size)}</Table.Td>
      <Table.Td w={130}>
        <Badge color={file ? "green" : required ? "red" : "yellow"}>
          {file ? "Found" : required ? "Missing" : "Not found"}
        </Badge>
      </Table.Td>
    </Table.Tr>
  );
}
