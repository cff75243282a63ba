import { ActionIcon, Badge, Box, Drawer, Group, Stack, Text, Tooltip } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { notifications } from "@mantine/notifications";
import { Bell } from "lucide-react";

import { TONES, useMessages } from "../ui/messages";
import { Empty } from "../ui/states";
import { moment } from "../ui/words";

const NAMES = { success: "Done", info: "Note", warning: "Warning", error: "Error" };

export function MessageLog() {
  const messages = useMessages();
  const [opened, { open, close }] = useDisclosure(false, { onOpen: () => notifications.clean() });
  return (
    <>
      <Tooltip label="Messages">
        <ActionIcon variant="subtle" color="gray" size="lg" aria-label="Messages" onClick={open}>
          <Bell size={18} />
        </ActionIcon>
      </Tooltip>
      <Drawer opened={opened} onClose={close} position="right" title="Messages">
        {messages.length ? (
          <Stack component="ol" p={0} m={0} tabIndex={0} aria-label="Newest first">
            {messages.map(({ id, tone, text, at }) => (
              <Box component="li" key={id} display="block">
                <Group gap="xs" mb={4}>
                  <Badge color={TONES[tone]}>{NAMES[tone]}</Badge>
                  <Text size="xs" c="dimmed">
                    {moment(at)}
                  </Text>
                </Group>
                <Text size="sm" style={{ overflowWrap: "anywhere" }}>
                  {text}
                </Text>
              </Box>
            ))}
          </Stack>
        ) : (
          <Empty icon={Bell} title="No messages">
            Messages stay here until you reload the page or sign out.
          </Empty>
        )}
      </Drawer>
    </>
  );
}
