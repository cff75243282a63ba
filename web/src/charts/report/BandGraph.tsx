import { Box } from "@mantine/core";

import { useChoices } from "../../results/mapped";
import { withLimits } from "../measure";
import { Measured } from "../Measured";
import RiskGraph from "../RiskGraph";
import { Section, type ReportProps } from "./Section";

export default function BandGraph({ study, investigation, at }: ReportProps) {
  const choices = useChoices(study.id).data;
  const field = choices && withLimits(choices);
  if (!field) return null;
  return (
    <Section title="Risk graph">
      <Box h={340} m={-8}>
        <Measured {...{ study, investigation, at, field }}>
          {(measure, results) => <RiskGraph {...{ study, measure, results }} />}
        </Measured>
      </Box>
    </Section>
  );
}
