import { Box } from "@mantine/core";

import { OverTime } from "../OverTime";
import { Section, type ReportProps } from "./Section";

export default function TimeGraph(props: ReportProps) {
  return (
    <Section title="Risk over time">
      <Box h={340} m={-8}>
        <OverTime {...props} />
      </Box>
    </Section>
  );
}
