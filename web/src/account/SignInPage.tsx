import {
  Button,
  Center,
  Code,
  Group,
  Paper,
  PasswordInput,
  Stack,
  Text,
  TextInput,
  Title,
} from "@mantine/core";
import { useDocumentTitle } from "@mantine/hooks";
import { useMutation } from "@tanstack/react-query";

import { api, ok } from "../api/client";
import logo from "../app/logo.svg";
import { onSubmit } from "../ui/forms";
import { Failure } from "../ui/states";
import { linkFailure, startAfresh } from "./session";

export function SignInPage() {
  useDocumentTitle("Sign in · smallarea");
  const signIn = useMutation({
    mutationFn: (body: { name: string; password: string }) =>
      ok(api.POST("/api/v1/session", { body })),
    onSuccess: startAfresh,
    meta: { showsOwnError: true },
  });
  const error = signIn.isIdle ? linkFailure() : signIn.error;
  return (
    <Center component="main" mih="100dvh" p="md">
      <Stack w={380}>
        <Group justify="center" gap="xs">
          <img src={logo} alt="" width={36} height={36} />
          <Text fw={650} size="xl">
            smallarea
          </Text>
        </Group>
        <Paper
          component="form"
          p="xl"
          onSubmit={onSubmit((text) =>
            signIn.mutate({ name: text("name"), password: text("password") }),
          )}
        >
          <Stack>
            <Title order={1}>Sign in</Title>
            {error && <Failure error={error} />}
            <TextInput
              label="Name"
              name="name"
              autoComplete="username"
              autoCapitalize="none"
              required
              withAsterisk={false}
              autoFocus
            />
            <PasswordInput
              label="Password"
              name="password"
              autoComplete="current-password"
              required
              withAsterisk={false}
            />
            <Button type="submit" loading={signIn.isPending} mt="xs">
              Sign in
            </Button>
          </Stack>
        </Paper>
        <Text size="sm" c="dimmed" ta="center">
          On your own computer you need no account: run <Code>smallarea open</Code>.
        </Text>
      </Stack>
    </Center>
  );
}
