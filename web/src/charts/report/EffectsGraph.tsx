import { Box } from "@mantine/core";

import { useDefinition } from "../../api/queries";
import { Effects } from "../Effects";
import { Section, type ReportProps } from "./Section";

export default function EffectsGraph(props: ReportProps) {
  const covariates = useDefinition(props.study.id).data?.regression?.length;
  if (!covariates) return null;
  return (
    <Section title="Effects of the covariates">
      <Box h={Math.min(160 + 50 * covariates, 520)} m={-8}>
        <Effects {...props} />
      </Box>
    </Section>
  );
}
