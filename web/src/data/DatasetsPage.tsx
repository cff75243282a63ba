import { Anchor, Badge, Button, Group, Paper, Progress, Table, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { Database, Upload } from "lucide-react";
import { Link } from "react-router";

import { api, ok, type Schemas } from "../api/client";
import { queries, useDatasets, useMay, useSite } from "../api/queries";
import { Listing } from "../ui/Listing";
import { tell } from "../ui/messages";
import { Page } from "../ui/Page";
import { Empty, Loaded } from "../ui/states";
import { counted, moment, whole } from "../ui/words";
import { DeleteDataset } from "./DeleteDataset";
import { nameOf, yearsOf } from "./words";

type Dataset = Schemas["Dataset"];

const HEADINGS = ["Dataset", "Areas", "Cases", "State"];
const STATES = {
  loading: (
    <Badge color="sea" miw="max-content">
      Loading
    </Badge>
  ),
  ready: (
    <Badge color="green" miw="max-content">
      Ready
    </Badge>
  ),
  failed: (
    <Badge color="red" miw="max-content">
      Failed
    </Badge>
  ),
};

export default function DatasetsPage() {
  const datasets = useDatasets();
  const mayLoad = useMay("curator");
  const actions = mayLoad && (
    <>
      <LoadDemo datasets={datasets.data} />
      <Button component={Link} to="/data/new" leftSection={<Upload size={16} />}>
        Upload a dataset
      </Button>
    </>
  );
  const lead = "Each load is a new version. A study keeps the version that it was run on.";
  return (
    <Page title="Data" lead={lead} actions={actions}>
      <Loaded query={datasets}>
        {(all) =>
          all.length ? (
            <Listing label="Datasets" headings={HEADINGS} actions={mayLoad}>
              {all.toReversed().map((dataset) => (
                <Row key={dataset.id} dataset={dataset} actions={mayLoad} />
              ))}
            </Listing>
          ) : (
            <Paper>
              <Empty icon={Database} title="No data yet">
                {mayLoad
                  ? "A dataset is boundaries at one level or more, with tables of population and cases."
                  : "Ask an administrator to grant you a table of cases."}
              </Empty>
            </Paper>
          )
        }
      </Loaded>
    </Page>
  );
}

function LoadDemo({ datasets }: { datasets: Dataset[] | undefined }) {
  const load = useMutation({
    mutationFn: () => ok(api.POST("/api/v1/demo")),
    onSuccess: ({ name }) => {
      tell("info", `Loading ${name}. Its four studies will follow.`);
      return queries.invalidateQueries({ queryKey: ["datasets"] });
    },
  });
  const wanted = datasets?.every((one) => one.name !== "Demoland" || one.error);
  if (!useSite().data?.demo || !wanted) return null;
  return (
    <Button variant="default" loading={load.isPending} onClick={() => load.mutate()}>
      Load the demo country
    </Button>
  );
}

const Note = ({ children }: { children: string }) => (
  <Text size="xs" c="dimmed" lineClamp={1}>
    {children}
  </Text>
);

function Row({ dataset, actions }: { dataset: Dataset; actions: boolean }) {
  const finest = dataset.levels.at(-1);
  const [cases, ...others] = dataset.cases;
  const remarks = dataset.warnings.length + dataset.quality.length;
  return (
    <Table.Tr style={{ overflowWrap: "anywhere" }}>
      <Table.Td>
        <Anchor component={Link} to={`/data/${dataset.id}`} size="sm" fw={550}>
          {nameOf(dataset)}
        </Anchor>
        <Note>{moment(dataset.created_at)}</Note>
      </Table.Td>
      <Table.Td w={110}>
        {finest && whole(finest.areas)}
        {finest && <Note>{counted(dataset.levels.length, "level")}</Note>}
      </Table.Td>
      <Table.Td>
        {others.length ? counted(dataset.cases.length, "table") : cases?.name}
        {cases && (
          <Note>
            {others.length ? dataset.cases.map((one) => one.name).join(", ") : yearsOf(cases)}
          </Note>
        )}
      </Table.Td>
      <Table.Td w={200}>
        <Group gap="xs" wrap="nowrap">
          {STATES[dataset.state]}
          {!dataset.finished && (
            <Progress flex={1} size="sm" value={100 * dataset.progress} aria-label="Progress" />
          )}
          {(dataset.error || remarks > 0) && (
            <Anchor component={Link} to={`/data/${dataset.id}`} size="xs" underline="always">
              {dataset.error ? "See why" : `${whole(remarks)} to check`}
            </Anchor>
          )}
        </Group>
        {!dataset.finished && <Note>{dataset.activity}</Note>}
      </Table.Td>
      {actions && (
        <Table.Td>
          <DeleteDataset dataset={dataset} />
        </Table.Td>
      )}
    </Table.Tr>
  );
}
