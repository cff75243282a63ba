import { ActionIcon, Box, Group, NativeSelect, NumberInput, Text } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { ChevronLeft, ChevronRight } from "lucide-react";
import { useMemo, useState } from "react";

import { api, ok, type Schemas } from "../api/client";
import { ofStudy, useDefinition } from "../api/queries";
import { described, isWithheld, type TableSchema } from "../results/schema";
import { schemasQuery } from "../results/tables";
import { DataTable, type Column } from "../table";
import { Loaded } from "../ui/states";
import { whole } from "../ui/words";

const PAGE_SIZES = ["100", "1000", "10000"];
const LAST_ROW = 1e12;

/** A range of the rows of the results or of an extract. */
export function Preview(props: { study: Schemas["StudyStatus"]; table: "results" | "extract" }) {
  const { study, table } = props;
  const names = useDefinition(study.id).data?.investigations?.map(({ name }) => name) ?? [];
  const [investigation, setInvestigation] = useState<string>();
  const [typed, setTyped] = useState<number | string>(1);
  const [limit, setLimit] = useState(100);
  const first = Math.min(Math.max(Number(typed), 1), LAST_ROW);
  const [offset] = useDebouncedValue(first - 1, 250);

  const query = { table, investigation, offset, limit };
  const rows = useQuery({
    queryKey: ["preview", study.id, query],
    queryFn: async ({ client, signal }) => {
      const params = { ...ofStudy(study.id), query };
      const part = await ok(api.GET("/api/v1/studies/{study_id}/preview", { params, signal }));
      const schema = (await client.fetchQuery(schemasQuery(study.id))).get(table);
      return { ...part, offset, schema };
    },
    placeholderData: keepPreviousData,
    staleTime: Infinity,
    gcTime: 30_000,
  });
  const waiting = rows.isFetching || offset !== first - 1;
  const atEnd = !!rows.data && rows.data.length < limit;

  return (
    <>
      <Group gap="xs" px="md" pt="sm">
        {table === "extract" && names.length > 1 && (
          <NativeSelect
            size="xs"
            aria-label="Investigation"
            data={names}
            value={investigation}
            onChange={({ target }) => setInvestigation(target.value)}
          />
        )}
        <NativeSelect
          size="xs"
          aria-label="Rows at a time"
          data={PAGE_SIZES.map((value) => ({ value, label: `${whole(Number(value))} rows` }))}
          value={limit}
          onChange={({ target }) => setLimit(Number(target.value))}
        />
        <Text size="xs">from row</Text>
        <NumberInput
          size="xs"
          w={110}
          aria-label="First row"
          min={1}
          max={LAST_ROW}
          allowDecimal={false}
          allowNegative={false}
          thousandSeparator=","
          hideControls
          value={typed}
          onChange={setTyped}
        />
        <ActionIcon
          variant="default"
          aria-label="Earlier rows"
          disabled={first === 1}
          onClick={() => setTyped(Math.max(first - limit, 1))}
        >
          <ChevronLeft size={16} />
        </ActionIcon>
        <ActionIcon
          variant="default"
          aria-label="Later rows"
          disabled={atEnd}
          onClick={() => setTyped(first + limit)}
        >
          <ChevronRight size={16} />
        </ActionIcon>
        <Text size="xs" c="dimmed" role="status" data-loading={waiting || undefined}>
          {waiting
            ? "Fetching…"
            : atEnd &&
              (rows.data?.length ? "The table ends here." : "The table ends before this row.")}
        </Text>
      </Group>
      <Box flex={1} display="flex" style={{ flexDirection: "column" }}>
        <Loaded query={rows}>
          {(part) => <Rows label={`Preview of the ${table}`} part={part} />}
        </Loaded>
      </Box>
    </>
  );
}

/** The extract has no schema, so its columns are headed by their names. */
type Part = Schemas["Columns"] & { offset: number; schema?: TableSchema };

function Rows({ label, part }: { label: string; part: Part }) {
  const columns = useMemo((): Column[] => {
    const numbers = Array.from({ length: part.length }, (_, row) => part.offset + row + 1);
    return [
      {
        key: "row number",
        title: "Row",
        values: numbers,
        format: { measure: "count", decimals: 0 },
      },
      ...Object.entries(part.columns).map(([key, values]) => {
        const format = described(part.schema, key);
        const withheld = format && isWithheld(format, values);
        return { key, title: format?.title ?? key, values, format, withheld };
      }),
    ];
  }, [part]);
  const masked = part.columns.masked as boolean[] | undefined;
  return <DataTable key={part.offset} {...{ label, columns, masked }} />;
}
