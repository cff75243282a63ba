import { Badge } from "@mantine/core";

import type { Schemas } from "../api/client";

export const STATES = {
  C: { name: "Accepted", colour: "sea" },
  E: { name: "Extracted", colour: "sea" },
  S: { name: "Succeeded", colour: "green" },
  F: { name: "Failed", colour: "red" },
};

export function StateBadge({ study }: { study: Schemas["StudyStatus"] }) {
  const cancelled = { name: "Cancelled", colour: "gray" };
  const { name, colour } = study.cancelled ? cancelled : STATES[study.state];
  return (
    <Badge color={colour} miw="max-content" data-state={study.state}>
      {study.state} · {name}
    </Badge>
  );
}
