import { Group, Loader, Select } from "@mantine/core";
import type { ReactNode } from "react";

import type { Choices, Field, Mapped } from "../../results/mapped";
import { Pickers } from "../../results/Pickers";
import { isTrend } from "../../results/periods";
import { USUAL_CLASSES, type Change, type Settings } from "../../results/settings";
import { Symbology } from "./Symbology";

interface Props {
  choices: Choices;
  /** Missing if these settings were refused. */
  mapped: Mapped | undefined;
  busy: boolean;
  settings: Settings;
  change: Change;
  children?: ReactNode;
}

/** A row of the choices about what a map shows. */
export function MapControls({ choices, mapped, busy, settings, change, children }: Props) {
  const schema = choices.schemas.get("results");
  const axes = schema?.axes.filter(({ role }) => role !== "place" && role !== "period") ?? [];
  // The period stays, though another field might be of all the years by default.
  const at = mapped?.period ? mapped.at : settings.at;
  return (
    <Group gap="xs">
      {schema && <Pickers inRow {...{ choices, schema, axes, settings, change }} />}
      <Select
        size="xs"
        flex="1 1 200px"
        maw={320}
        aria-label="Field to map"
        maxDropdownHeight={380}
        comboboxProps={{ width: 360, position: "bottom-start" }}
        data={fieldsIn(choices)}
        value={settings.field ?? mapped?.field.name ?? null}
        // One field's breaks mean nothing for another.
        onChange={(field) => change({ ...USUAL_CLASSES, field: field ?? undefined, at })}
        rightSection={busy ? <Loader size={14} data-loading /> : undefined}
      />
      {mapped && <Symbology {...{ mapped, settings, change }} />}
      {children}
    </Group>
  );
}

/** Limits are seldom mapped, so they come last. */
function fieldsIn({ fields }: Choices) {
  const groupOf = (field: Field) => (field.limit_of ? "Limits" : isTrend(field) ? "Trends" : "");
  const itemsOf = (group: string) =>
    fields
      .filter((field) => groupOf(field) === group)
      .map(({ name, title }) => ({ value: name, label: title }));
  const groups = ["Trends", "Limits"].map((group) => ({ group, items: itemsOf(group) }));
  return [...itemsOf(""), ...groups.filter(({ items }) => items.length)];
}
