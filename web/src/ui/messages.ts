import { notifications } from "@mantine/notifications";
import { useSyncExternalStore } from "react";

export const TONES = { success: "green", info: "sea", warning: "yellow", error: "red" } as const;

interface Message {
  id: number;
  tone: keyof typeof TONES;
  text: string;
  at: Date;
}

const MOST_KEPT = 200;

// In memory only: a warning may quote a count.
let messages: readonly Message[] = [];
const listeners = new Set<() => void>();

function keep(latest: readonly Message[]) {
  messages = latest;
  for (const listener of listeners) listener();
}

/** Shows a message for a few seconds, or an error until it is closed, and keeps it to read again. */
export function tell(tone: Message["tone"], text: string) {
  const id = (messages[0]?.id ?? 0) + 1;
  keep([{ id, tone, text, at: new Date() }, ...messages].slice(0, MOST_KEPT));
  notifications.show({
    message: text,
    color: TONES[tone],
    autoClose: tone === "error" ? false : 5000,
    withBorder: true,
  });
}

export function forgetMessages() {
  keep([]);
  notifications.clean();
}

function subscribe(listener: () => void) {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

/** Newest first. */
export const useMessages = () => useSyncExternalStore(subscribe, () => messages);
