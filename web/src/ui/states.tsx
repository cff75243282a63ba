import { Alert, Button, Center, List, Loader, Stack, Text, ThemeIcon } from "@mantine/core";
import type { UseQueryResult } from "@tanstack/react-query";
import { CircleAlert, TriangleAlert, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

export function Loading({ what = "Loading" }: { what?: string }) {
  return (
    <Center role="status" h="100%" mih={120} data-loading>
      <Loader size="sm" mr="sm" />
      <Text c="dimmed" size="sm">
        {what}…
      </Text>
    </Center>
  );
}

export function Failure(props: { error: Error | string; title?: string; retry?: () => unknown }) {
  const { error, title, retry } = props;
  return (
    <Alert color="red" icon={<CircleAlert size={18} />} title={title}>
      <Text size="sm" style={{ overflowWrap: "anywhere" }}>
        {typeof error === "string" ? error : error.message}
      </Text>
      {retry && (
        <Button variant="default" size="xs" mt="sm" onClick={() => retry()}>
          Try again
        </Button>
      )}
    </Alert>
  );
}

export function Warnings({ warnings }: { warnings: readonly string[] }) {
  if (!warnings.length) return null;
  const several = warnings.length > 1;
  return (
    <Alert color="yellow" role="note" icon={<TriangleAlert size={18} />}>
      <List size="sm" spacing={4} listStyleType={several ? "disc" : "none"} ps={several ? "md" : 0}>
        {warnings.map((warning, i) => (
          <List.Item key={i} style={{ overflowWrap: "anywhere" }}>
            {warning}
          </List.Item>
        ))}
      </List>
    </Alert>
  );
}

interface EmptyProps {
  icon: LucideIcon;
  title: string;
  children?: ReactNode;
  action?: ReactNode;
}

export function Empty({ icon: Icon, title, children, action }: EmptyProps) {
  return (
    <Stack align="center" justify="center" gap="xs" h="100%" px="md" py={48} ta="center">
      <ThemeIcon variant="light" size={44} radius="xl">
        <Icon size={22} />
      </ThemeIcon>
      <Text fw={600}>{title}</Text>
      {children && (
        <Text c="dimmed" size="sm" maw={440}>
          {children}
        </Text>
      )}
      {action}
    </Stack>
  );
}

/** A query's data once it is there, and until then its loading or error state. */
export function Loaded<T>(props: {
  query: UseQueryResult<T>;
  what?: string;
  children: (data: T) => ReactNode;
}) {
  const { query, what, children } = props;
  if (query.data !== undefined) return children(query.data);
  if (query.error) return <Failure error={query.error} retry={query.refetch} />;
  return <Loading what={what} />;
}
