import {
  Alert,
  Button,
  Code,
  CopyButton,
  Group,
  NumberInput,
  Paper,
  Stack,
  Table,
  Text,
  TextInput,
  Title,
} from "@mantine/core";
import { useMutation, useQuery } from "@tanstack/react-query";
import { KeyRound } from "lucide-react";

import { api, ok, type Schemas } from "../api/client";
import { queries } from "../api/queries";
import { onSubmit } from "../ui/forms";
import { Listing } from "../ui/Listing";
import { Empty, Loaded } from "../ui/states";
import { moment } from "../ui/words";

const refresh = () => queries.invalidateQueries({ queryKey: ["tokens"] });

export function Tokens({ mayAdd }: { mayAdd: boolean }) {
  const tokens = useQuery({ queryKey: ["tokens"], queryFn: () => ok(api.GET("/api/v1/tokens")) });
  return (
    <Stack gap="sm">
      <div>
        <Title order={2}>API tokens</Title>
        <Text size="sm" c="dimmed">
          A token lets the command line or Python act for its user, as <Code>SMALLAREA_TOKEN</Code>.
        </Text>
      </div>
      {mayAdd && <NewToken />}
      <Loaded query={tokens}>
        {(all) =>
          all.length ? (
            <Listing label="Tokens" headings={["Purpose", "User", "Made", "Expires"]} actions>
              {all.map((token) => (
                <TokenRow key={token.id} token={token} />
              ))}
            </Listing>
          ) : (
            <Paper>
              <Empty icon={KeyRound} title="No tokens">
                {!mayAdd && "Those that users make are listed here. The owner's own is not."}
              </Empty>
            </Paper>
          )
        }
      </Loaded>
    </Stack>
  );
}

function TokenRow({ token }: { token: Schemas["Token"] }) {
  const params = { path: { token_id: token.id } };
  const revoke = useMutation({
    mutationFn: () => ok(api.DELETE("/api/v1/tokens/{token_id}", { params })),
    onSuccess: refresh,
  });
  return (
    <Table.Tr>
      <Table.Td>{token.name}</Table.Td>
      <Table.Td>{token.user}</Table.Td>
      <Table.Td>{moment(token.created_at)}</Table.Td>
      <Table.Td>{moment(token.expires_at)}</Table.Td>
      <Table.Td>
        <Button size="compact-sm" variant="subtle" color="red" onClick={() => revoke.mutate()}>
          Revoke
        </Button>
      </Table.Td>
    </Table.Tr>
  );
}

function NewToken() {
  const add = useMutation({
    mutationFn: (body: Schemas["TokenRequest"]) => ok(api.POST("/api/v1/tokens", { body })),
    onSuccess: refresh,
  });
  return (
    <>
      <form onSubmit={onSubmit((text) => add.mutate({ name: text("name"), days: +text("days") }))}>
        <Group align="end" gap="sm">
          <TextInput label="Purpose" name="name" required w={280} />
          <NumberInput label="Days" name="days" defaultValue={90} min={1} max={366} w={100} />
          <Button type="submit" variant="default" loading={add.isPending}>
            Make a token
          </Button>
        </Group>
      </form>
      {add.data && (
        <Alert color="green" title="Copy the token now: it is shown only once">
          <Group gap="sm">
            <Code data-testid="secret">{add.data.secret}</Code>
            <CopyButton value={add.data.secret}>
              {({ copied, copy }) => (
                <Button size="compact-sm" variant="default" onClick={copy}>
                  {copied ? "Copied" : "Copy"}
                </Button>
              )}
            </CopyButton>
          </Group>
        </Alert>
      )}
    </>
  );
}
