import { Button, Paper, Select, Table } from "@mantine/core";
import { useInfiniteQuery } from "@tanstack/react-query";
import { ScrollText } from "lucide-react";
import { useSearchParams } from "react-router";

import { api, ok } from "../api/client";
import { Listing } from "../ui/Listing";
import { Empty, Loaded } from "../ui/states";
import { useUsers } from "./queries";

const AT_A_TIME = 100;
const WHEN = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "medium" });
const HEADINGS = ["When", "User", "Action", "Subject", "Address"];

export function AuditLog() {
  const [search, setSearch] = useSearchParams();
  const user = search.get("user") || undefined;
  const names = ["owner", ...(useUsers().data ?? []).map((one) => one.name)];
  const log = useInfiniteQuery({
    queryKey: ["audit", user],
    queryFn: ({ pageParam: before }) =>
      ok(api.GET("/api/v1/audit", { params: { query: { user, before, limit: AT_A_TIME } } })),
    initialPageParam: undefined as number | undefined,
    getNextPageParam: (page) => page[AT_A_TIME - 1]?.id,
    select: ({ pages }) => pages.flat(),
  });
  return (
    <>
      <Select
        aria-label="User"
        w={240}
        searchable
        data={[{ value: "", label: "Everyone" }, ...new Set(names)]}
        value={user ?? ""}
        onChange={(name) => setSearch(name ? { user: name } : {})}
      />
      <Loaded query={log}>
        {(entries) =>
          entries.length ? (
            <Listing label="Audit log" headings={HEADINGS}>
              {entries.map((entry) => (
                <Table.Tr key={entry.id}>
                  <Table.Td style={{ whiteSpace: "nowrap" }}>
                    {WHEN.format(new Date(entry.at))}
                  </Table.Td>
                  <Table.Td>{entry.user}</Table.Td>
                  <Table.Td>{entry.action}</Table.Td>
                  <Table.Td style={{ overflowWrap: "anywhere" }}>{entry.subject}</Table.Td>
                  <Table.Td c="dimmed">{entry.address}</Table.Td>
                </Table.Tr>
              ))}
            </Listing>
          ) : (
            <Paper>
              <Empty icon={ScrollText} title="No entries" />
            </Paper>
          )
        }
      </Loaded>
      {log.hasNextPage && (
        <Button
          variant="default"
          mx="auto"
          loading={log.isFetchingNextPage}
          onClick={() => log.fetchNextPage()}
        >
          Show older entries
        </Button>
      )}
    </>
  );
}
