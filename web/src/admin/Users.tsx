import { Badge, Button, Group, Modal, Paper, Table, Text } from "@mantine/core";
import { Plus, UsersRound } from "lucide-react";
import { useState } from "react";

import { ROLES, tableName } from "../account/roles";
import type { Schemas } from "../api/client";
import { Listing } from "../ui/Listing";
import { Empty, Loaded } from "../ui/states";
import { Grants } from "./Grants";
import { useUsers } from "./queries";
import { UserForm } from "./UserForm";

type Dialog = { about: "new" } | { about: "account" | "grants"; name: string };

export function Users() {
  const users = useUsers();
  const [dialog, setDialog] = useState<Dialog | null>(null);
  const close = () => setDialog(null);
  const user = users.data?.find((one) => dialog && "name" in dialog && one.name === dialog.name);
  const titles = { new: "Add a user", account: user?.name, grants: `Grants of ${user?.name}` };
  const add = (
    <Button leftSection={<Plus size={16} />} onClick={() => setDialog({ about: "new" })}>
      Add a user
    </Button>
  );
  return (
    <>
      <Loaded query={users}>
        {(all) =>
          all.length ? (
            <>
              <Listing label="Users" headings={["Name", "Role", "Projects", "Grants"]} actions>
                {all.map((one) => (
                  <Row key={one.name} user={one} open={setDialog} />
                ))}
              </Listing>
              <div>{add}</div>
            </>
          ) : (
            <Paper>
              <Empty icon={UsersRound} title="No accounts" action={add}>
                The owner needs none. Add one for each person who shares this server.
              </Empty>
            </Paper>
          )
        }
      </Loaded>
      <Modal opened={!!dialog} onClose={close} title={dialog && titles[dialog.about]}>
        {dialog?.about === "grants"
          ? user && <Grants user={user} />
          : dialog && <UserForm user={user} onDone={close} />}
      </Modal>
    </>
  );
}

function Row({ user, open }: { user: Schemas["User"]; open: (dialog: Dialog) => void }) {
  const { name } = user;
  const button = (label: string, about: "account" | "grants") => (
    <Button
      size="compact-sm"
      variant="subtle"
      aria-label={`${label}: ${name}`}
      onClick={() => open({ about, name })}
    >
      {label}
    </Button>
  );
  return (
    <Table.Tr>
      <Table.Td fw={550}>
        {name} {user.disabled && <Badge color="gray">Disabled</Badge>}
      </Table.Td>
      <Table.Td>{ROLES[user.role].name}</Table.Td>
      <Table.Td>{user.projects.join(", ")}</Table.Td>
      <Table.Td>
        {user.grants.map((grant) => (
          <div key={tableName(grant)}>
            {tableName(grant)}
            <Text span size="sm" c="dimmed">
              {grant.small_counts ? ", with small counts" : ", masked"}
            </Text>
          </div>
        ))}
      </Table.Td>
      <Table.Td>
        <Group gap={4} wrap="nowrap" w="max-content">
          {button("Grants", "grants")}
          {button("Edit", "account")}
        </Group>
      </Table.Td>
    </Table.Tr>
  );
}
