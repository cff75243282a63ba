import { Box, Text } from "@mantine/core";

import { useChoices } from "../../results/mapped";
import { useTable } from "../../results/tables";
import { formatValue } from "../../table/results";
import { Loaded } from "../../ui/states";
import { withLimits } from "../measure";
import { Measured } from "../Measured";
import { RiskGraph } from "../RiskGraph";
import { Section, type ReportProps } from "./Section";
import { rowsOf, SmallTable, StoredTable, type Heading } from "./SmallTable";

const HOMOGENEITY: Heading[] = [
  ["Sex", "genders"],
  ["Homogeneity χ²", "chi2_homogeneity"],
  ["Degrees of freedom", "df"],
  ["Homogeneity p", "p_homogeneity"],
  ["Trend χ²", "chi2_trend"],
  ["Trend p", "p_trend"],
  ["Bands expecting under 5", "bands_expected_below_5"],
];
const ADJUSTED: Heading[] = [
  ["Sex", "genders"],
  ["Homogeneity p", "p_homogeneity_cautious"],
  ["Trend p", "p_trend_cautious"],
  ["Dispersion", "dispersion"],
  ["Its degrees of freedom", (row) => formatValue("df", row.dispersion_df)],
];
const STONE: Heading[] = [
  ["Sex", "genders"],
  ["Statistic", "statistic"],
  ["Highest up to band", "band_id"],
  ["p-value", "p_value"],
  ["Cautious p-value", "p_value_cautious"],
  ["Simulations", "simulations"],
];

function AdjustedTests({ study, investigation, sex }: ReportProps) {
  const tests = useTable(study.id, "homogeneity", { investigation, sex }).data;
  if (!tests?.length) return null;
  return (
    <Section
      title="Homogeneity and trend"
      help="Whether risk differs between the bands, and whether it rises or falls with exposure. These p-values allow for areas that vary more than chance would make them, which a dispersion above 1 shows. They are not corrected for making several tests, and are rough where a band expects fewer than 5 cases."
    >
      {"dispersion" in tests.columns ? (
        <SmallTable
          label="Adjusted tests"
          rows={rowsOf(tests)}
          headings={ADJUSTED}
          masked={study.masked}
        />
      ) : (
        <Text size="sm">This study has only the plain tests. Run it again to get these.</Text>
      )}
    </Section>
  );
}

export function BandTests(props: ReportProps) {
  const { study, investigation } = props;
  return (
    <>
      <AdjustedTests {...props} />
      <Section
        title="Plain χ² tests"
        help="These assume that all areas of a band have the same risk. Where they do not, the p-values are too small."
      >
        <StoredTable {...props} name="homogeneity" label="χ² tests" headings={HOMOGENEITY} />
      </Section>
      <Section
        title="Stone's test"
        help="Whether risk falls away from the source. The statistic is the highest risk of the first bands together, relative to all bands. Its p-value is simulated, so it holds with few cases. The cautious p-value allows for areas that differ, as the first table does."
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
