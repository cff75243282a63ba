import { Alert, List, Text } from "@mantine/core";
import { CircleAlert } from "lucide-react";

import { counted } from "../ui/words";

/** All that stops a load, together. */
export function Problems({ problems, advice }: { problems: readonly string[]; advice?: string }) {
  if (!problems.length) return null;
  const several = problems.length > 1;
  const title = `Nothing was loaded: ${counted(problems.length, "problem")}`;
  return (
    <Alert id="problems" color="red" icon={<CircleAlert size={18} />} title={title}>
      <List size="sm" spacing={4} listStyleType={several ? "disc" : "none"} ps={several ? "md" : 0}>
        {problems.map((problem, i) => (
          <List.Item key={i} style={{ overflowWrap: "anywhere" }}>
            {problem}
          </List.Item>
        ))}
      </List>
      {advice && (
        <Text size="sm" fw={550} mt="xs">
          {advice}
        </Text>
      )}
    </Alert>
  );
}
