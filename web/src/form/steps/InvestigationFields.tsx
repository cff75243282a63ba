import {
  Anchor,
  Input,
  MultiSelect,
  SegmentedControl,
  Select,
  SimpleGrid,
  Stack,
  TagsInput,
  TextInput,
} from "@mantine/core";
import { useId } from "react";

import { sameName } from "../../areas";
import { OLDEST, SEXES } from "../../ui/words";
import { systemsFor } from "../codes";
import { covariatesOf, named, type Dataset } from "../datasets";
import { codesOf, type Investigation } from "../draft";
import { HELP_BELOW } from "../fields";
import { CodeTitles } from "./CodeTitles";
import { WhereFields } from "./WhereFields";

interface Props {
  dataset: Dataset;
  investigation: Investigation;
  suggestedName: string | undefined;
  edit: (changes: Partial<Investigation>) => void;
  error: (field: keyof Investigation) => string | undefined;
}

export function InvestigationFields({ dataset, investigation, suggestedName, edit, error }: Props) {
  const table = named(dataset.cases, investigation.cases);
  const { years = [], age_groups: ages = [], sexes = [] } = table ?? {};
  const known = table ? covariatesOf(dataset, table) : [];
  const sexLabel = useId();
  const systems = systemsFor(table?.coding);
  // The names of some groups of tumours have commas.
  const tumours = systems.includes("seer");
  const examples = tumours
    ? "ICD-O-3 codes, such as C34 8140-8389 or C50 /2"
    : "codes and ranges, such as C33-C34 or 162.9";

  function covariates(field: "covariates" | "additionals") {
    const spelt = (name: string) => known.find((one) => sameName(one, name)) ?? name;
    const value = [...new Set(investigation[field]?.map(spelt))];
    const data = [...new Set([...known, ...value])];
    return {
      data,
      value,
      placeholder: value.length ? undefined : data.length ? "None" : "The dataset has none",
      disabled: !data.length,
      inputWrapperOrder: HELP_BELOW,
      onChange: (names: string[]) => edit({ [field]: names }),
      error: error(field),
    };
  }

  return (
    <Stack gap="sm">
      <TagsInput
        label="Codes"
        description={`Tick them in the list, or type ${examples}, and press Enter.`}
        placeholder={codesOf(investigation).length ? undefined : "Every record"}
        splitChars={[...(tumours ? [] : [","]), ";", "\n", "\t"]}
        value={codesOf(investigation)}
        onChange={(codes) => edit({ codes: codes.length ? codes : undefined })}
        error={error("codes")}
      />
      <CodeTitles codes={codesOf(investigation)} systems={systems} />
      <SimpleGrid cols={{ base: 1, xs: 2 }} spacing="sm">
        <TextInput
          label="Name in the results"
          placeholder={suggestedName}
          maxLength={500}
          value={investigation.name}
          onChange={(event) => edit({ name: event.target.value })}
          error={error("name")}
        />
        <Input.Wrapper
          label="Sex"
          labelElement="div"
          labelProps={{ id: sexLabel }}
          error={error("sex")}
        >
          <SegmentedControl
            aria-labelledby={sexLabel}
            fullWidth
            data={Object.entries(SEXES).map(([value, label], i) => ({
              value,
              label,
              disabled: i > 0 && !sexes.includes(i),
            }))}
            value={investigation.sex ?? "both"}
            onChange={(sex) => edit({ sex: sex as Investigation["sex"] })}
          />
        </Input.Wrapper>
        <Span
          labels={["First year", "Last year"]}
          starts={years}
          ends={years}
          value={investigation.years}
          onChange={(span) => edit({ years: years.length ? span : null })}
          error={error("years")}
        />
        <Span
          labels={["Youngest age", "Oldest age"]}
          starts={ages}
          ends={[...ages.slice(1).map((age) => age - 1), OLDEST]}
          value={investigation.ages}
          onChange={(span) => edit({ ages: span })}
          error={error("ages")}
        />
        <MultiSelect
          label="Covariates"
          description="Adjusted for, beside any ages and sexes in the data."
          maxValues={8}
          {...covariates("covariates")}
        />
        <MultiSelect
          label="Additional covariates"
          description="Only copied to the extract."
          maxValues={20}
          {...covariates("additionals")}
        />
        {(dataset.cases.length > 1 || !table) && (
          <Select
            label="Table of cases"
            data={dataset.cases.map(({ name }) => name)}
            value={table?.name ?? null}
            onChange={(cases) => cases && edit({ cases })}
            error={error("cases")}
          />
        )}
      </SimpleGrid>
      <WhereFields table={table} investigation={investigation} edit={edit} error={error("where")} />
    </Stack>
  );
}

interface SpanProps {
  labels: [string, string];
  starts: readonly number[];
  ends: readonly number[];
  /** Null for all that there are. */
  value: [number, number] | null | undefined;
  onChange: (span: [number, number] | null) => void;
  error: string | undefined;
}

/** Two ends, of which either pushes the other ahead of it. */
function Span({ labels, starts, ends, value, onChange, error }: SpanProps) {
  const errorId = useId();
  const [first, last] = value ?? [starts[0], ends.at(-1)];
  if (first === undefined || last === undefined) {
    return <TextInput label={labels[0]} placeholder="The table has none" disabled />;
  }
  // A file may ask for a value that the table lacks, which is shown with its fault.
  const end = (offered: readonly number[], chosen: number) => ({
    data: [...new Set([...offered, chosen])]
      .sort((one, other) => one - other)
      .map((one) => ({ value: String(one), label: one === OLDEST ? "No limit" : String(one) })),
    value: String(chosen),
    error: !!error,
    "aria-errormessage": error && errorId,
  });
  const from = (start: number) =>
    onChange([start, last >= start ? last : (ends.find((one) => one >= start) ?? start)]);
  const until = (stop: number) =>
    onChange([first <= stop ? first : (starts.findLast((one) => one <= stop) ?? stop), stop]);
  return (
    <div>
      <SimpleGrid cols={2} spacing="xs">
        <Select label={labels[0]} {...end(starts, first)} onChange={(one) => from(Number(one))} />
        <Select label={labels[1]} {...end(ends, last)} onChange={(one) => until(Number(one))} />
      </SimpleGrid>
      {error && (
        <Input.Error id={errorId} mt={5}>
          {error}
        </Input.Error>
      )}
      {error && value && (
        <Anchor component="button" size="xs" onClick={() => onChange(null)}>
          Take all that the table has
        </Anchor>
      )}
    </div>
  );
}
