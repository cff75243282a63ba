import { Box, Button, Group, Paper, Progress, Text } from "@mantine/core";
import { useEffect, type ReactNode } from "react";

import type { Schemas } from "../api/client";
import { useDatasets } from "../api/queries";
import { Failure, Warnings } from "../ui/states";
import { counted } from "../ui/words";
import { Tables } from "./Contents";
import { found, missing, type Match } from "./matching";
import { Problems } from "./Problems";
import { bytesOf, type Sending, type Uploads } from "./uploads";
import { useLoad } from "./useLoad";
import { size } from "./words";

/** Larger files are checked only on request, since each correction would start a long check. */
const MOST_CHECKED_AT_ONCE = 100e6;

export interface Transfer {
  uploads: Uploads;
  sending: Sending | null;
  onBusy: (busy: boolean) => void;
}

interface Props extends Transfer {
  described: Schemas["DatasetFile"];
  matches: Match[];
  /** Its files are on the server already. */
  drafted?: boolean;
}

const reveal = (id: string) => document.getElementById(id)?.scrollIntoView({ block: "center" });

/** Where the dataset stands, and what can be done next. */
export function Standing(props: {
  text: string;
  bad?: boolean;
  done?: number;
  /** The id of what needs the user, which may be out of sight. */
  about?: string | false;
  children: ReactNode;
}) {
  return (
    <Paper p="md" pos="sticky" bottom={12} shadow="md" style={{ zIndex: 2 }}>
      <Group justify="space-between" gap="sm">
        <Box flex="1 1 260px" miw={0} style={{ overflowWrap: "anywhere" }}>
          <Text size="sm" fw={550} c={props.bad ? "red.8" : undefined} role="status">
            {props.text}
          </Text>
        </Box>
        <Group gap="xs">
          {props.about && (
            <Button variant="default" onClick={() => reveal(props.about || "")}>
              Show
            </Button>
          )}
          {props.children}
        </Group>
      </Group>
      {props.done !== undefined && (
        <Progress mt="sm" value={100 * props.done} aria-label="Uploaded" />
      )}
    </Paper>
  );
}

/** What the check found, and the button that loads a described dataset. */
export function Loader({ described, matches, drafted, uploads, sending, onBusy }: Props) {
  const files = found(matches);
  const absent = missing(matches).length;
  const bytes = bytesOf(files.values());
  const atOnce = !!drafted && !absent && bytes < MOST_CHECKED_AT_ONCE;
  const { start, stop, busy, checking, checked, error } = useLoad(
    described.dataset,
    files,
    uploads,
    atOnce,
  );
  useEffect(() => {
    onBusy(busy);
    return () => onBusy(false);
  }, [busy, onBusy]);
  const name = described.dataset.geography.name;
  const known = useDatasets().data?.some(
    (one) => one.version && one.name.toLowerCase() === name.toLowerCase(),
  );
  const problems = checked?.problems ?? [];

  function standing() {
    if (absent) {
      return `${counted(absent, "file is", "files are")} missing. Add ${absent > 1 ? "them" : "it"} above.`;
    }
    if (sending) return `Uploading ${sending.name}. Keep this page open.`;
    if (checking) return "Checking every row…";
    if (problems.length) return `The check found ${counted(problems.length, "problem")}.`;
    const held = `${counted(files.size, "file")}, ${size(bytes)}.`;
    const replaces = `It becomes everyone's newest version of ${name}. Earlier studies keep theirs.`;
    return [checked && "Ready to load.", held, known && replaces].filter(Boolean).join(" ");
  }

  const findings = checked?.quality.map(({ table, message }) => `${table}: ${message}`) ?? [];
  return (
    <>
      <Tables
        tables={checked?.tables ?? []}
        help="As they were read. Compare the totals with those that you know."
      />
      <Warnings warnings={[...described.warnings, ...(checked?.warnings ?? []), ...findings]} />
      {error && <Failure title="Nothing was loaded" error={error} />}
      <Problems
        problems={problems}
        advice="Mend a file and add it above. It takes the place of the one of the same name."
      />
      <Standing
        about={problems.length > 0 && !busy && "problems"}
        text={standing()}
        bad={absent + problems.length > 0}
        done={sending?.done}
      >
        {busy && (
          <Button variant="default" onClick={stop}>
            Stop
          </Button>
        )}
        <Button disabled={absent > 0 || busy} onClick={start}>
          {drafted ? "Load" : "Upload and load"}
        </Button>
      </Standing>
    </>
  );
}
