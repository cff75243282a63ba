import { Box, Group, Stack, Text, Title } from "@mantine/core";
import { useDocumentTitle } from "@mantine/hooks";
import type { ReactNode } from "react";

interface Props {
  title: string;
  /** A line under the title. */
  lead?: ReactNode;
  actions?: ReactNode;
  /** Take the window's width and at least its height, as a flex column: for pages with maps. */
  wide?: boolean;
  children: ReactNode;
}

export function Page({ title, lead, actions, wide, children }: Props) {
  useDocumentTitle(`${title} · smallarea`);
  return (
    <Stack
      gap={wide ? "sm" : "lg"}
      maw={wide ? undefined : 1120}
      mih={wide ? "calc(100dvh - var(--app-shell-header-height))" : undefined}
      mx="auto"
      p={wide ? "md" : "xl"}
    >
      <Group justify="space-between" gap="sm">
        <Box flex="1 1 260px" miw={0}>
          <Title order={1} style={{ overflowWrap: "anywhere" }}>
            {title}
          </Title>
          {lead && (
            <Text component="div" c="dimmed" size="sm" mt={2}>
              {lead}
            </Text>
          )}
        </Box>
        {actions && <Group gap="xs">{actions}</Group>}
      </Group>
      {children}
    </Stack>
  );
}
