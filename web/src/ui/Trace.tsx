import { Code } from "@mantine/core";

/** The steps that a job took, as the gateway wrote them. */
export function Trace({ trace }: { trace: string }) {
  return (
    <Code block data-testid="trace" style={{ whiteSpace: "pre-wrap", overflowWrap: "anywhere" }}>
      {trace}
    </Code>
  );
}
