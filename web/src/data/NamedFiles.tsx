import { Badge, Box, Button, Group, Paper, Progress, Table, Text, Title } from "@mantine/core";
import { useEffect } from "react";

import type { Schemas } from "../api/client";
import { useDatasets } from "../api/queries";
import { Listing } from "../ui/Listing";
import { Failure, Warnings } from "../ui/states";
import { counted } from "../ui/words";
import type { Match } from "./matching";
import { bytesOf, useLoad } from "./useLoad";

interface Props {
  described: Schemas["DatasetFile"];
  matches: Match[];
  onBusy: (busy: boolean) => void;
}

function size(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(bytes || 1) / 3));
  const units = ["bytes", "kB", "MB", "GB"];
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${units[power]}`;
}

/** The files that a description names, found or not, and the button that loads them. */
export function NamedFiles({ described, matches, onBusy }: Props) {
  const { start, stop, sent, error } = useLoad(described.dataset, matches);
  const busy = !!sent;
  useEffect(() => onBusy(busy), [busy, onBusy]);
  const name = described.dataset.geography.name;
  const known = useDatasets().data?.some(
    (one) => one.version && one.name.toLowerCase() === name.toLowerCase(),
  );
  const found = matches.filter((one) => one.file);
  const missing = matches.filter((one) => one.required && !one.file);
  const total = bytesOf(found);
  const standing = missing.length
    ? `${counted(missing.length, "file is", "files are")} missing. Add ${missing.length > 1 ? "them" : "it"} above.`
    : `${counted(found.length, "file")}, ${size(total)}.` +
      (known ? " It becomes the newest version. Earlier studies keep theirs." : "");
  return (
    <>
      <Paper p="md">
        <Group justify="space-between" gap="sm">
          <Box flex="1 1 260px" miw={0} style={{ overflowWrap: "anywhere" }}>
            <Title order={2}>{name}</Title>
            <Text size="sm" c={missing.length ? "red.7" : "dimmed"} role="status">
              {sent ? `Uploading ${sent.name}. Keep this page open.` : standing}
            </Text>
          </Box>
          <Button
            variant={sent ? "default" : "filled"}
            disabled={missing.length > 0}
            onClick={sent ? stop : start}
          >
            {sent ? "Stop" : "Upload and load"}
          </Button>
        </Group>
        {sent && (
          <Progress mt="sm" value={(100 * sent.bytes) / (total || 1)} aria-label="Uploaded" />
        )}
      </Paper>
      {error && <Failure title="Nothing was loaded" error={error} />}
      <Warnings warnings={described.warnings} />
      <Listing label="Named files" headings={["File", "Size", "State"]}>
        {[...missing, ...matches.filter((one) => !missing.includes(one))].map(row)}
      </Listing>
    </>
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
