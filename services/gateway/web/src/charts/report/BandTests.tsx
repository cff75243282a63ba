import { Box } from "@mantine/core";

import { useChoices } from "../../results/mapped";
import { Loaded } from "../../ui/states";
import { withLimits } from "../measure";
import { Measured } from "../Measured";
import { RiskGraph } from "../RiskGraph";
import { Section, type ReportProps } from "./Section";
import { StoredTable, type Heading } from "./SmallTable";

const HOMOGENEITY: Heading[] = [
  ["Sex", "genders"],
  ["Homogeneity χ²", "chi2_homogeneity"],
  ["Degrees of freedom", "df"],
  ["Homogeneity p", "p_homogeneity"],
  ["Trend χ²", "chi2_trend"],
  ["Trend p", "p_trend"],
  ["Bands expecting under 5", "bands_expected_below_5"],
];
const STONE: Heading[] = [
  ["Sex", "genders"],
  ["Statistic", "statistic"],
  ["Highest up to band", "band_id"],
  ["p-value", "p_value"],
  ["Simulations", "simulations"],
];

export function BandTests(props: ReportProps) {
  const { study, investigation } = props;
  return (
    <>
      <Section
        title="Homogeneity and trend"
        help="Whether risk differs between the bands, and whether it rises or falls with exposure. The p-values are not corrected for making several tests, and are rough where a band expects fewer than 5 cases."
      >
        <StoredTable {...props} name="homogeneity" label="χ² tests" headings={HOMOGENEITY} />
      </Section>
      <Section
        title="Stone's test"
        help="Whether risk falls away from the source. The statistic is the highest risk of the first bands together, relative to all bands. Its p-value is simulated, so it holds with few cases."
      >
        <StoredTable {...props} name="stone" label="Stone's test" headings={STONE} />
      </Section>
      <Section title="Risk graph">
        <Box h={340} m={-8}>
          <Loaded query={useChoices(study.id)}>
            {({ fields }) => {
              const field = withLimits(fields, "relative_risk");
              return (
                field && (
                  <Measured studyId={study.id} {...{ investigation, field }}>
                    {(measure, results) => <RiskGraph {...{ study, measure, results }} />}
                  </Measured>
                )
              );
            }}
          </Loaded>
        </Box>
      </Section>
    </>
  );
}
