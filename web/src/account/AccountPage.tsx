import { Button, Paper, PasswordInput, SimpleGrid, Stack, Text, Title } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";

import { api, ok, type Schemas } from "../api/client";
import { queries, useMe, useSite } from "../api/queries";
import { onSubmit } from "../ui/forms";
import { tell } from "../ui/messages";
import { Page } from "../ui/Page";
import { Failure } from "../ui/states";
import { ROLES, SHORTEST_PASSWORD, tableName } from "./roles";
import { Tokens } from "./Tokens";

export function AccountPage() {
  const me = useMe().data;
  const version = useSite().data?.version;
  if (!me) return null;
  const isOwner = me.role === "owner";
  return (
    <Page title="Your account" lead={version && `smallarea ${version}`}>
      <SimpleGrid cols={{ base: 1, sm: isOwner ? 1 : 2 }} spacing="lg">
        <Rights me={me} />
        {!isOwner && <NewPassword name={me.name} />}
      </SimpleGrid>
      <Tokens mayAdd={!isOwner} />
    </Page>
  );
}

function Rights({ me }: { me: Schemas["User"] }) {
  const grants = me.grants.map((grant) => (
    <div key={tableName(grant)}>
      {tableName(grant)}, small counts {grant.small_counts ? "shown" : "masked"}
    </div>
  ));
  return (
    <Paper p="lg">
      <Title order={2}>{me.name}</Title>
      <Stack component="dl" gap="sm" mb={0} mt="sm">
        <Fact term="Role">
          {ROLES[me.role].name}. {ROLES[me.role].can}
        </Fact>
        {me.role !== "owner" && (
          <>
            <Fact term="Projects">{me.projects.join(", ") || "None"}</Fact>
            <Fact term="Tables of cases">{grants.length ? grants : "None"}</Fact>
          </>
        )}
      </Stack>
    </Paper>
  );
}

function Fact({ term, children }: { term: string; children: ReactNode }) {
  return (
    <div>
      <Text component="dt" size="xs" c="dimmed" fw={600}>
        {term}
      </Text>
      <Text component="dd" size="sm">
        {children}
      </Text>
    </div>
  );
}

function NewPassword({ name }: { name: string }) {
  const change = useMutation({
    mutationFn: (body: Schemas["PasswordChange"]) => ok(api.POST("/api/v1/me/password", { body })),
    onSuccess: () => {
      tell("success", "Your password is changed. Your other sessions and your tokens have ended.");
      return queries.invalidateQueries({ queryKey: ["tokens"] });
    },
    meta: { showsOwnError: true },
  });
  const submit = onSubmit((text, form) =>
    change.mutate(
      { current_password: text("current"), password: text("password") },
      { onSuccess: () => form.reset() },
    ),
  );
  return (
    <Paper component="form" p="lg" onSubmit={submit}>
      <Stack gap="sm">
        <Title order={2}>Password</Title>
        {change.error && <Failure error={change.error} />}
        <input hidden readOnly autoComplete="username" value={name} />
        <PasswordInput
          label="Current password"
          name="current"
          autoComplete="current-password"
          required
        />
        <PasswordInput
          label="New password"
          description={`${SHORTEST_PASSWORD} characters or more.`}
          name="password"
          autoComplete="new-password"
          minLength={SHORTEST_PASSWORD}
          required
        />
        <Button type="submit" variant="default" loading={change.isPending} mr="auto">
          Change password
        </Button>
      </Stack>
    </Paper>
  );
}
