import { Button, Group, Paper, Progress, Stack, Text, Title } from "@mantine/core";
import { Link } from "react-router";

import type { Schemas } from "../api/client";
import { useMay } from "../api/queries";
import { Failure, Warnings } from "../ui/states";
import { Trace } from "../ui/Trace";
import { useCancel, useMayChange } from "./changes";
import { StateBadge, STATES } from "./StateBadge";

const TIME = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });

/** Where a study stands, what it warned of, and the steps it took. */
export function StudyLog({ study }: { study: Schemas["StudyStatus"] }) {
  const mayRun = useMay("analyst");
  const mayChange = useMayChange(study);
  const cancel = useCancel(study);
  const history = study.history.map(
    ({ state, at }) => `${STATES[state].name} at ${TIME.format(new Date(at))}`,
  );
  return (
    <Stack maw={1056}>
      <Paper p="lg">
        <Stack gap="sm">
          <Group gap="sm">
            <StateBadge study={study} />
            <Text size="sm" c="dimmed" flex={1}>
              {history.join(" · ")}
            </Text>
            {!study.finished && mayChange && (
              <Button variant="default" loading={cancel.isPending} onClick={() => cancel.mutate()}>
                Cancel the study
              </Button>
            )}
            {study.state === "F" && mayRun && (
              <Button component={Link} to={`/new?copy=${study.id}`}>
                Change it and run again
              </Button>
            )}
          </Group>
          {!study.finished && (
            <>
              <Progress value={100 * study.progress} animated aria-label="Progress" />
              <Text size="sm" role="status">
                {study.activity || "Waiting its turn"}…
              </Text>
              <Text size="sm" c="dimmed">
                The results appear here when they are ready. The study goes on if you leave.
              </Text>
            </>
          )}
          {study.error && !study.cancelled && <Failure error={study.error} />}
        </Stack>
      </Paper>
      <Warnings warnings={study.warnings} />
      {study.trace && (
        <Paper p="lg">
          <Title order={2} mb="sm">
            Trace
          </Title>
          <Trace trace={study.trace} />
        </Paper>
      )}
    </Stack>
  );
}
