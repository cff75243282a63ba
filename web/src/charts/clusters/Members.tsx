import { Stack, Text } from "@mantine/core";

import { isWholeMap } from "../../results/scans";
import { useTable, type Table } from "../../results/tables";
import { Loaded } from "../../ui/states";
import { counted, whole } from "../../ui/words";
import type { ChartProps } from "../props";
import { Found, type Scan } from "./Found";

const [MOST_CIRCLES, MOST_NAMES] = [10, 500];

/** The places in each selected circle, by name. */
export default function Members(props: ChartProps) {
  const { study, selected } = props;
  const members = useTable(study.id, "members", { columns: ["cluster", "record_id"] });
  const noun = study.dataset_id === null ? "location" : "area";
  return (
    <Found {...props}>
      {(scan) => (
        <Loaded query={members}>
          {(table) => (
            <Stack gap="sm" p="sm" h="100%" style={{ overflowY: "auto" }} tabIndex={0}>
              {(selected.size ? [...selected] : scan.shown).slice(0, MOST_CIRCLES).map((row) => (
                <Listed key={row} {...{ scan, table, row, noun }} />
              ))}
              <Text size="xs" c="dimmed">
                Select a circle on the map or in the table to list its {noun}s.
              </Text>
            </Stack>
          )}
        </Loaded>
      )}
    </Found>
  );
}

function Listed(props: { scan: Scan; table: Table; row: number; noun: string }) {
  const { scan, table, row, noun } = props;
  const { cluster, record_id = [] } = table.columns;
  const own = scan.results.columns.cluster?.[row];
  const names = record_id
    .filter((id, i) => id !== null && cluster?.[i] === own)
    .map(scan.nameOf)
    .sort((one, other) => one.localeCompare(other, "en", { numeric: true }));
  const [heading, ...figures] = scan.describe(row);
  const more = names.length > MOST_NAMES && `, and ${whole(names.length - MOST_NAMES)} more`;
  return (
    <div data-testid="cluster-members">
      <Text size="sm" fw={600}>
        {heading}
      </Text>
      <Text size="xs" c="dimmed">
        {figures.join(" · ")}
      </Text>
      {names.length > 0 && !isWholeMap(scan.results, row) && (
        <Text size="sm">
          {counted(names.length, noun)}: {names.slice(0, MOST_NAMES).join(", ")}
          {more}
        </Text>
      )}
    </div>
  );
}
