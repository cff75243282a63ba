import { Anchor, Button, Paper, Progress, Text } from "@mantine/core";
import { Link, useParams } from "react-router";

import type { Schemas } from "../api/client";
import { useDataset, useMay } from "../api/queries";
import { Page } from "../ui/Page";
import { Loaded, Warnings } from "../ui/states";
import { Trace } from "../ui/Trace";
import { moment } from "../ui/words";
import { Boundaries } from "./Boundaries";
import { Contents, Folded, Quality, Section } from "./Contents";
import { DeleteDataset } from "./DeleteDataset";
import { Problems } from "./Problems";
import { nameOf } from "./words";

const ALL_DATA = (
  <Anchor component={Link} to="/data" inherit underline="always">
    All data
  </Anchor>
);

export default function DatasetPage() {
  const query = useDataset(Number(useParams().id) || 0);
  if (query.data) return <Shown dataset={query.data} />;
  return (
    <Page title="Dataset" lead={ALL_DATA}>
      <Loaded query={query}>{() => null}</Loaded>
    </Page>
  );
}

function Shown({ dataset }: { dataset: Schemas["Dataset"] }) {
  const mayLoad = useMay("curator");
  const ready = dataset.state === "ready";
  const lead = (
    <>
      {ALL_DATA} · {ready ? "Loaded" : "Uploaded"} {moment(dataset.created_at)}
    </>
  );
  const actions = (
    <>
      <DeleteDataset dataset={dataset} />
      {mayLoad && dataset.finished && (
        <Button component={Link} to="/data/new" variant={ready ? "default" : "filled"}>
          {ready ? "Upload a new version" : "Upload again"}
        </Button>
      )}
      {useMay("analyst") && ready && dataset.cases.length > 0 && (
        <Button component={Link} to="/new">
          New study
        </Button>
      )}
    </>
  );
  return (
    <Page title={nameOf(dataset)} lead={lead} actions={actions}>
      {!dataset.finished && (
        <Paper p="lg">
          <Text fw={600} role="status">
            {dataset.activity || "Loading"}…
          </Text>
          <Progress my="sm" value={100 * dataset.progress} animated aria-label="Progress" />
          <Text size="sm" c="dimmed">
            The load goes on if you leave this page.
          </Text>
        </Paper>
      )}
      {dataset.error && <Problems problems={dataset.error.split("\n")} />}
      {ready && <Boundaries dataset={dataset} />}
      {dataset.warnings.length > 0 && (
        <Section title="Warnings">
          <Warnings warnings={dataset.warnings} />
        </Section>
      )}
      {ready && <Quality dataset={dataset} />}
      {ready && <Contents dataset={dataset} />}
      {dataset.trace && (
        <Folded title="The steps of the load">
          <Trace trace={dataset.trace} />
        </Folded>
      )}
    </Page>
  );
}
