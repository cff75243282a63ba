import { Select, Stack, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { Database } from "lucide-react";

import { tableName } from "../account/roles";
import { api, ok, type Schemas } from "../api/client";
import { Empty, Loaded } from "../ui/states";
import { refreshAll, sameTable, useRules, type CaseTable } from "./queries";

// A list and not radio buttons: an arrow key passing over "all" must not grant it.
const LEVELS = [
  { value: "none", label: "No access" },
  { value: "masked", label: "Small counts masked" },
  { value: "all", label: "With small counts" },
];

export function Grants({ user }: { user: Schemas["User"] }) {
  return <Loaded query={useRules()}>{(loaded) => <Tables user={user} loaded={loaded} />}</Loaded>;
}

function Tables({ user, loaded }: { user: Schemas["User"]; loaded: CaseTable[] }) {
  // A grant outlives its dataset, and would hold again for a new load.
  const gone = user.grants.filter((grant) => !loaded.some((table) => sameTable(table, grant)));
  const tables = [...loaded, ...gone].map(({ geography, cases }) => ({ geography, cases }));
  if (!tables.length) return <Empty icon={Database} title="No table of cases is loaded" />;
  return (
    <Stack gap="sm">
      <Text size="sm" c="dimmed">
        A change holds at once, for earlier studies too.
      </Text>
      {tables.map((table) => (
        <Grant key={tableName(table)} user={user} table={table} />
      ))}
    </Stack>
  );
}

function Grant({ user, table }: { user: Schemas["User"]; table: CaseTable }) {
  const held = user.grants.find((grant) => sameTable(grant, table));
  const level = held ? (held.small_counts ? "all" : "masked") : "none";
  const change = useMutation({
    mutationFn: (to: string) => {
      const route = "/api/v1/users/{name}/grants";
      const path = { name: user.name };
      const body = { ...table, small_counts: to === "all" };
      return to === "none"
        ? ok(api.DELETE(route, { params: { path, query: table } }))
        : ok(api.PUT(route, { params: { path }, body }));
    },
    onSuccess: refreshAll,
    meta: { showsOwnError: true },
  });
  return (
    <Select
      label={tableName(table)}
      data={LEVELS}
      value={change.isPending ? change.variables : level}
      error={change.error?.message}
      onChange={(to) => to && to !== level && change.mutate(to)}
    />
  );
}
