import { Box, Group, Paper, Text, Title } from "@mantine/core";
import type { ReactNode } from "react";

import type { Schemas } from "../../api/client";
import type { Sex } from "../../results/tables";

export interface ReportProps {
  study: Schemas["StudyStatus"];
  investigation?: string;
  /** Only for the reports that show one sex at a time. */
  sex?: Sex;
  at?: readonly string[];
}

interface Props {
  title: string;
  /** How to read it. */
  help?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

export function Section({ title, help, actions, children }: Props) {
  return (
    <Paper component="section" aria-label={title} p="md">
      <Group justify="space-between" align="flex-start" wrap="nowrap" mb="sm">
        <Box>
          <Title order={2}>{title}</Title>
          {help && (
            <Text size="sm" c="dimmed" mt={2} maw={760}>
              {help}
            </Text>
          )}
        </Box>
        {actions}
      </Group>
      {children}
    </Paper>
  );
}
