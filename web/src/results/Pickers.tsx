import { SegmentedControl, Select } from "@mantine/core";
import { keepPreviousData, useQuery } from "@tanstack/react-query";

import { SEXES } from "../charts/sexes";
import { isFurther, picksQuery } from "./axes";
import { printed } from "./format";
import { whoIn, type Choices } from "./mapped";
import { described, type Axis, type TableSchema } from "./schema";
import type { Change, Settings } from "./settings";
import type { Sex } from "./tables";

interface Props {
  choices: Choices;
  schema: TableSchema;
  /** Those of which one value is shown at a time. */
  axes: readonly Axis[];
  settings: Settings;
  change: Change;
  /** Small, and with no labels. */
  inRow?: boolean;
}

/** A picker for each of these axes that has a choice of values. */
export function Pickers({ choices, schema, axes, settings, change, inRow }: Props) {
  const { investigation, sex, sexes } = whoIn(choices, settings);
  const part = { investigation, sex, at: settings.at };
  const query = picksQuery(choices.studyId, schema.name, axes.filter(isFurther), part);
  const picks = useQuery({ ...query, placeholderData: keepPreviousData }).data ?? [];

  function pickerOf(axis: Axis) {
    const column = described(schema, axis.column);
    if (axis.role === "investigation") {
      const data = choices.investigations.map(({ name }) => ({ value: name, label: name }));
      const choose = (name: string) => {
        const has =
          settings.sex && whoIn(choices, { investigation: name }).sexes.includes(settings.sex);
        change({ investigation: name, sex: has ? settings.sex : undefined });
      };
      return { data, value: investigation, choose };
    }
    if (axis.role === "sex") {
      const data = SEXES.flatMap(({ value, code }) =>
        sexes.includes(value) ? { value, label: printed(column, code) } : [],
      );
      return { data, value: sex, choose: (value: string) => change({ sex: value as Sex }) };
    }
    const own = picks.find((pick) => pick.axis.column === axis.column);
    const others = picks.flatMap((pick) => (pick === own ? [] : pick.at));
    return {
      data: own?.values.map((one) => ({ value: String(one), label: printed(column, one) })) ?? [],
      value: String(own?.value),
      choose: (value: string) => change({ at: [...others, `${axis.column}:${value}`] }),
    };
  }

  return axes.map((axis) => {
    const { data, value, choose } = pickerOf(axis);
    const title = described(schema, axis.column)?.title;
    const naming = inRow ? { size: "xs", "aria-label": title } : { label: title };
    if (data.length < 2) return null;
    return inRow && axis.role === "sex" ? (
      <SegmentedControl key={axis.column} {...naming} {...{ data, value }} onChange={choose} />
    ) : (
      <Select
        key={axis.column}
        w={inRow ? 150 : undefined}
        {...naming}
        data={data}
        value={value ?? null}
        onChange={(next) => next && choose(next)}
      />
    );
  });
}
