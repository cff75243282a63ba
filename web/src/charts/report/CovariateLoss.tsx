import { formatValue } from "../../table/results";
import { Section, type ReportProps } from "./Section";
import { StoredTable, type Heading, type Row } from "./SmallTable";

const share = (part: string, all: string) => (row: Row) => {
  const [lost, percent] = [
    formatValue(part, row[part]),
    (100 * Number(row[part])) / Number(row[all]),
  ];
  if (!percent || !Number.isFinite(percent)) return lost;
  return `${lost} (${percent < 0.1 ? "<0.1" : percent.toFixed(1)}%)`;
};

const HEADINGS: Heading[] = [
  ["Covariate", "covariate"],
  ["Area", (row) => (row.study_or_comparison === "S" ? "Study" : "Comparison")],
  ["Areas", "areas"],
  ["With a gap", share("areas_missing", "areas")],
  ["Cases", "cases"],
  ["Cases lost", share("cases_lost", "cases")],
  ["Person-years", "population"],
  ["Person-years lost", share("population_lost", "population")],
];

export function CovariateLoss(props: ReportProps) {
  return (
    <Section
      title="Covariate loss"
      help="An area is left out, with its people and its cases, of any year in which a covariate has no value for it."
    >
      <StoredTable {...props} name="covariate_loss" label="Losses" headings={HEADINGS} naming={2} />
    </Section>
  );
}
