import { Button, Group, Progress, Stack, Text } from "@mantine/core";
import { Download, Package } from "lucide-react";
import { useState } from "react";

import type { Schemas } from "../api/client";
import { Section } from "../charts/report/Section";
import { Failure } from "../ui/states";
import { moment } from "../ui/words";
import { OptionFields } from "./OptionFields";
import { useBuild, type Options } from "./useBuild";

export function Build({ study }: { study: Schemas["StudyStatus"] }) {
  const { options: builtWith, status, start } = useBuild(study);
  const [options, setOptions] = useState<Options>(builtWith ?? {});
  const build = status.data;
  const running =
    start.isPending || status.isLoading || (build?.finished === false && !status.error);
  const ready = !running && !!build?.finished && !build.error;
  const current = ready && JSON.stringify(options) === JSON.stringify(builtWith);
  const error = start.error ?? status.error ?? (!running && build?.error);
  const help = study.masked
    ? "The report, maps, charts, tables and GIS files. Small counts are masked, so there is no extract."
    : "The report, maps, charts, tables, GIS files, the data behind them and a script that repeats the statistics.";
  return (
    <Section title="The whole study" help={help}>
      <Stack gap="sm">
        <Group gap="xs" grow preventGrowOverflow={false}>
          {ready && (
            <Button
              component="a"
              href={`/api/v1/studies/${study.id}/exports/${build.id}/zip`}
              download
              variant={current ? "filled" : "default"}
              leftSection={<Download size={16} />}
            >
              Download the ZIP
            </Button>
          )}
          <Button
            variant={current ? "default" : "filled"}
            leftSection={!ready && <Package size={16} />}
            loading={running}
            onClick={() => start.mutate(options)}
          >
            {ready ? "Build again" : "Build the ZIP"}
          </Button>
        </Group>
        {running && (
          <Progress
            value={100 * (build?.finished ? 0 : (build?.progress ?? 0))}
            aria-label="Progress of the ZIP"
          />
        )}
        <Text
          size="xs"
          c="dimmed"
          role="status"
          display={running || ready ? undefined : "contents"}
        >
          {running &&
            `${(!build?.finished && build?.activity) || "Waiting to start"}… It goes on if you leave this page.`}
          {ready && `Built ${moment(build.finished_at ?? build.created_at)} and kept for a week.`}
          {ready && !current && " The options have changed since."}
        </Text>
        {error && <Failure title="The ZIP was not built" error={error} />}
        <OptionFields study={study} options={options} onChange={setOptions} />
      </Stack>
    </Section>
  );
}
