import { useTable } from "../../results/tables";
import { Loaded } from "../../ui/states";
import { Section, type ReportProps } from "./Section";
import { rowsOf, SmallTable, withRange, type Heading } from "./SmallTable";

const FIT: Heading[] = [
  ["Sex", "genders"],
  ["Model", ({ model }) => String(model).toUpperCase()],
  ["DIC", "dic"],
  ["DIC effective parameters", "dic_effective_parameters"],
  ["WAIC", "waic"],
  ["WAIC effective parameters", "waic_effective_parameters"],
  ["Moran's I", "morans_i"],
  ["Moran's p", "p_morans_i"],
];

const posterior = (title: string, name: string): Heading => [
  title,
  withRange(`${name}_median`, `${name}_lower95`, `${name}_upper95`),
];
const SPATIAL = posterior("Spatial precision", "spatial_precision");
const INDEPENDENT = posterior("Independent precision", "independent_precision");
const EFFECTS: Record<string, Heading[]> = {
  het: [INDEPENDENT],
  car: [SPATIAL],
  bym: [SPATIAL, INDEPENDENT, posterior("Spatial share of the variance", "spatial_share")],
};

export function ModelFit({ study, investigation }: ReportProps) {
  return (
    <Loaded query={useTable(study.id, "models", { investigation })}>
      {(table) => {
        const shared = { rows: rowsOf(table), masked: study.masked };
        const effects = EFFECTS[String(table.columns.model?.[0])] ?? [];
        return (
          <>
            <Section
              title="Model fit"
              help="Of two models of the same data, the one with the lower DIC and WAIC is better. A small p for Moran's I says that neighbours are still alike after the model has been fitted."
            >
              <SmallTable {...shared} label="Measures of fit" headings={FIT} naming={2} />
            </Section>
            <Section
              title="Random effects"
              help="Posterior medians, with 95% limits. The higher a precision, the less risk varies."
            >
              <SmallTable
                {...shared}
                label="Precisions"
                headings={[["Sex", "genders"], ...effects]}
              />
            </Section>
          </>
        );
      }}
    </Loaded>
  );
}
