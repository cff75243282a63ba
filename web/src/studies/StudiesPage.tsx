import { Anchor, Button, Group, Paper, Progress, Table, Text, TextInput } from "@mantine/core";
import { FlaskConical, Plus, Search } from "lucide-react";
import { memo, useState } from "react";
import { Link } from "react-router";

import type { Schemas } from "../api/client";
import { useMay } from "../api/queries";
import { typeTitle } from "../studyTypes/declared";
import { Listing } from "../ui/Listing";
import { Page } from "../ui/Page";
import { Empty, Loaded } from "../ui/states";
import { counted, moment } from "../ui/words";
import { StateBadge } from "./StateBadge";
import { StudyMenu } from "./StudyMenu";
import { useStudySearch } from "./useStudySearch";

type Study = Schemas["StudyStatus"];

export function StudiesPage() {
  const [sought, setSought] = useState("");
  const { query, shown, older } = useStudySearch(sought);
  const start = useMay("analyst") && (
    <Button component={Link} to="/new" leftSection={<Plus size={16} />}>
      New study
    </Button>
  );
  const search = (
    <TextInput
      type="search"
      aria-label="Search the studies"
      placeholder="Name, type, user or project"
      leftSection={<Search size={16} />}
      w={270}
      value={sought}
      onChange={(event) => setSought(event.currentTarget.value)}
    />
  );
  const actions = !!query.data?.length && (
    <>
      {search}
      {start}
    </>
  );
  return (
    <Page title="Studies" lead="Yours and your projects', newest first." actions={actions}>
      <Loaded query={query}>
        {(all) =>
          shown.length ? (
            <Listing label="Studies" headings={["No.", "Study", "Submitted", "State"]} actions>
              {shown.map((study) => (
                <Row key={study.id} study={study} />
              ))}
            </Listing>
          ) : (
            <Paper>
              {all.length ? (
                <Empty icon={Search} title="No study matches" />
              ) : (
                <Empty icon={FlaskConical} title="No studies yet" action={start}>
                  Map a disease, test the risk round a source, or look for clusters.
                </Empty>
              )}
            </Paper>
          )
        }
      </Loaded>
      {older}
    </Page>
  );
}

const Row = memo(function Row({ study }: { study: Study }) {
  return (
    <Table.Tr>
      <Table.Td c="dimmed" w={1}>
        {study.id}
      </Table.Td>
      <Table.Td style={{ overflowWrap: "anywhere" }}>
        <Anchor component={Link} to={`/studies/${study.id}`} size="sm" fw={550}>
          {study.name}
        </Anchor>
        <Text size="xs" c="dimmed">
          {typeTitle(study.type)}
          {study.project && ` · project ${study.project}`}
        </Text>
      </Table.Td>
      <Table.Td w={170}>
        {moment(study.created_at)}
        <Text size="xs" c="dimmed">
          {study.user}
        </Text>
      </Table.Td>
      <Table.Td w={270}>
        <Group gap="xs" wrap="nowrap">
          <StateBadge study={study} />
          <Standing study={study} />
        </Group>
        {!study.finished && (
          <Text size="xs" c="dimmed" mt={2} lineClamp={1}>
            {study.activity}
          </Text>
        )}
      </Table.Td>
      <Table.Td>
        <StudyMenu study={study} />
      </Table.Td>
    </Table.Tr>
  );
});

function Standing({ study }: { study: Study }) {
  if (!study.finished) {
    return <Progress flex={1} size="sm" value={100 * study.progress} aria-label="Progress" />;
  }
  const failed = study.state === "F" && !study.cancelled;
  if (!failed && !study.warnings.length) return null;
  return (
    <Anchor component={Link} to={`/studies/${study.id}/log`} size="xs" underline="always">
      {failed ? "See why" : counted(study.warnings.length, "warning")}
    </Anchor>
  );
}
