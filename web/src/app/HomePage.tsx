import { Button, Paper, Progress, SimpleGrid, Stack, Text, ThemeIcon, Title } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { KeyRound, Map, Upload, type LucideIcon } from "lucide-react";
import { useEffect, useState, type ReactNode } from "react";
import { Link, Navigate } from "react-router";

import { api, ok } from "../api/client";
import {
  POLL_MS,
  queries,
  useDataset,
  useDatasets,
  useMay,
  useSite,
  useStudies,
} from "../api/queries";
import { Page } from "../ui/Page";
import { Empty, Failure, Loaded } from "../ui/states";

/** Welcomes whoever has no data and no studies yet. Everyone else goes to their studies. */
export function HomePage() {
  const datasets = useDatasets();
  const studies = useStudies();
  const mayLoad = useMay("curator");
  // The demo's studies are submitted a moment after its dataset is ready.
  const [awaitsDemo, setAwaitsDemo] = useState(false);
  const hasData = !awaitsDemo && datasets.data?.some((one) => one.state === "ready");
  if (studies.data?.length || hasData) return <Navigate to="/studies" replace />;
  return (
    <Page title="Welcome to smallarea" lead="Is disease higher here, and is it chance?">
      <Loaded query={datasets}>
        {() => (mayLoad ? <Offers onDemo={() => setAwaitsDemo(true)} /> : <NothingGranted />)}
      </Loaded>
    </Page>
  );
}

function Offers({ onDemo }: { onDemo: () => void }) {
  const offered = useSite().data?.demo;
  return (
    <SimpleGrid cols={{ base: 1, sm: 2 }} spacing="lg">
      {offered && (
        <Offer icon={Map} title="Try the demo country" action={<LoadDemo onStart={onDemo} />}>
          Demoland is invented, with a raised risk round its dye works and one planted cluster. It
          comes with a study of each type: a disease map, a risk analysis, a spatial filter and a
          cluster scan.
        </Offer>
      )}
      <Offer
        icon={Upload}
        title="Use your own data"
        action={
          <Button component={Link} to="/data/new" variant={offered ? "default" : "filled"}>
            Upload a dataset
          </Button>
        }
      >
        A dataset is boundaries at one level or more, with tables of population and cases. For a
        filter or a scan of DMAP files you need none: go straight to a new study.
      </Offer>
    </SimpleGrid>
  );
}

function Offer(props: { icon: LucideIcon; title: string; action: ReactNode; children: ReactNode }) {
  return (
    <Paper p="xl">
      <Stack h="100%" align="start" gap="sm">
        <ThemeIcon variant="light" size={44} radius="xl">
          <props.icon size={22} />
        </ThemeIcon>
        <Title order={2}>{props.title}</Title>
        <Text c="dimmed" size="sm" flex={1} mb="xs">
          {props.children}
        </Text>
        {props.action}
      </Stack>
    </Paper>
  );
}

function LoadDemo({ onStart }: { onStart: () => void }) {
  const start = useMutation({
    onMutate: onStart,
    mutationFn: () => ok(api.POST("/api/v1/demo")),
  });
  const load = useDataset(start.data?.id).data;
  const ready = load?.state === "ready";
  useEffect(() => {
    if (!ready) return;
    const timer = setInterval(() => queries.invalidateQueries({ queryKey: ["studies"] }), POLL_MS);
    return () => clearInterval(timer);
  }, [ready]);
  if (start.isPending || (start.isSuccess && !load?.error)) {
    return (
      <Stack w="100%" gap={6} role="status">
        <Progress value={10 + 90 * (load?.progress ?? 0)} animated aria-label="Loading the demo" />
        <Text size="sm" c="dimmed">
          {load?.activity || "Inventing the country"}…
        </Text>
      </Stack>
    );
  }
  return (
    <>
      {load?.error && <Failure error={load.error} />}
      <Button onClick={() => start.mutate()}>Load the demo country</Button>
    </>
  );
}

function NothingGranted() {
  return (
    <Paper>
      <Empty icon={KeyRound} title="No data has been granted to you yet">
        Ask an administrator for a table of cases, or to add you to a project.
      </Empty>
    </Paper>
  );
}
