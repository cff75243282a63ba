import { Button, PasswordInput, Select, Stack, Switch, TagsInput, TextInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { useState } from "react";

import { ROLES, SHORTEST_PASSWORD } from "../account/roles";
import { api, ok, type Schemas } from "../api/client";
import { onSubmit } from "../ui/forms";
import { tell } from "../ui/messages";
import { Failure } from "../ui/states";
import { refreshAll, useUsers } from "./queries";

type Role = NonNullable<Schemas["NewUser"]["role"]>;

const CHOICES: Role[] = ["viewer", "analyst", "curator", "admin"];

/** Changes `user`, or adds one. */
export function UserForm({ user, onDone }: { user?: Schemas["User"]; onDone: () => void }) {
  const known = new Set(useUsers().data?.flatMap((one) => one.projects));
  const [role, setRole] = useState((user?.role ?? "analyst") as Role);
  const [projects, setProjects] = useState(user?.projects ?? []);
  const [disabled, setDisabled] = useState(user?.disabled ?? false);
  const store = useMutation({
    mutationFn: ({ name, password }: { name: string; password: string }) => {
      if (!user) return ok(api.POST("/api/v1/users", { body: { name, password, role, projects } }));
      const kept = projects.map((project) => project.toLowerCase());
      const leave = user.projects.filter((project) => !kept.includes(project));
      const body = { role, disabled, join: projects, leave, password: password || null };
      return ok(api.PATCH("/api/v1/users/{name}", { params: { path: { name: user.name } }, body }));
    },
    onSuccess: async ({ name }) => {
      tell("success", user ? `${name} is changed.` : `${name} is added, with no grants yet.`);
      await refreshAll();
      onDone();
    },
    meta: { showsOwnError: true },
  });
  return (
    <form
      onSubmit={onSubmit((text) => store.mutate({ name: text("name"), password: text("secret") }))}
    >
      <Stack>
        {store.error && <Failure error={store.error} />}
        {!user && (
          <TextInput
            label="Name"
            description="Letters, digits and . @ + - _"
            name="name"
            autoComplete="off"
            required
            data-autofocus
          />
        )}
        <PasswordInput
          label={user ? "New password" : "Password"}
          description={
            user
              ? "Leave it blank to keep theirs. A new one ends their sessions and tokens."
              : `${SHORTEST_PASSWORD} characters or more. They can change it.`
          }
          name="secret"
          autoComplete="new-password"
          minLength={SHORTEST_PASSWORD}
          required={!user}
        />
        <Select
          label="Role"
          description={ROLES[role].can}
          data={CHOICES.map((value) => ({ value, label: ROLES[value].name }))}
          value={role}
          onChange={(value) => setRole(value as Role)}
        />
        <TagsInput
          label="Projects"
          description="Members see the studies that are shared with a project."
          data={[...known]}
          value={projects}
          onChange={setProjects}
        />
        {user && (
          <Switch
            label="Disabled: they cannot sign in"
            checked={disabled}
            onChange={(event) => setDisabled(event.currentTarget.checked)}
          />
        )}
        <Button type="submit" loading={store.isPending} ml="auto">
          {user ? "Save" : "Add"}
        </Button>
      </Stack>
    </form>
  );
}
