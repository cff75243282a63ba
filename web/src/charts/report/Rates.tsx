import { useTable } from "../../results/tables";
import { Loaded } from "../../ui/states";
import { LongTable } from "./LongTable";
import { Section, type ReportProps } from "./Section";

const OF_AREAS = ["investigation", "genders", "band_id"];
const OF_BANDS = ["investigation", "genders", "area_id"];

export function Rates({ study, investigation, sex }: ReportProps) {
  const rates = useTable(study.id, "rates", { investigation, sex });
  const direct = rates.data?.columns.direct_rate
    ? " A direct rate is standardised by age, and is blank below 10 cases."
    : "";
  return (
    <Section
      title="Rates"
      help={`Per 100,000 person-years. An indirect rate is the relative risk times the comparison area's crude rate.${direct}`}
    >
      <Loaded query={rates}>
        {(table) => (
          <LongTable
            label="Rates"
            csvName={`${study.name} rates ${investigation} ${sex}`}
            table={table}
            without={study.type === "risk_analysis" ? OF_BANDS : OF_AREAS}
          />
        )}
      </Loaded>
    </Section>
  );
}
