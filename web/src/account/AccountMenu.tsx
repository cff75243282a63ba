import { Button, Menu } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { ChevronDown, LogOut, UserRound } from "lucide-react";
import { Link } from "react-router";

import { useMe } from "../api/queries";
import { signOut } from "./session";

export function AccountMenu() {
  const name = useMe().data?.name;
  const leave = useMutation({ mutationFn: signOut });
  return (
    <Menu position="bottom-end" width={200}>
      <Menu.Target>
        <Button
          variant="subtle"
          color="gray"
          size="compact-sm"
          maw={180}
          rightSection={<ChevronDown size={14} />}
          aria-label={`Account: ${name}`}
        >
          {name}
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Item component={Link} to="/account" leftSection={<UserRound size={16} />}>
          Your account
        </Menu.Item>
        <Menu.Item onClick={() => leave.mutate()} leftSection={<LogOut size={16} />}>
          Sign out
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
