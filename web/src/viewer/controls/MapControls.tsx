import { Group, Loader, SegmentedControl, Select } from "@mantine/core";
import type { ReactNode } from "react";

import { whoIn, type Choices, type Mapped } from "../../results/mapped";
import { USUAL_CLASSES, type Change, type Settings } from "../../results/settings";
import type { Sex } from "../../results/tables";
import { SEXES } from "../../ui/words";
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
  const { investigation, sex, sexes } = whoIn(choices, settings);

  function chooseInvestigation(name: string | null) {
    const its = whoIn(choices, { investigation: name ?? undefined });
    const kept = settings.sex && its.sexes.includes(settings.sex) ? settings.sex : undefined;
    change({ investigation: its.investigation, sex: kept });
  }

  return (
    <Group gap="xs">
      {choices.investigations.length > 1 && (
        <Select
          size="xs"
          w={150}
          aria-label="Investigation"
          data={choices.investigations.map(({ name }) => name)}
          value={investigation}
          onChange={chooseInvestigation}
        />
      )}
      {sexes.length > 1 && (
        <SegmentedControl
          size="xs"
          aria-label="Sex"
          data={Object.entries(SEXES)
            .filter(([value]) => sexes.includes(value as Sex))
            .map(([value, label]) => ({ value, label }))}
          value={sex}
          onChange={(value) => change({ sex: value as Sex })}
        />
      )}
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
        onChange={(field) => change({ ...USUAL_CLASSES, field: field ?? undefined })}
        rightSection={busy ? <Loader size={14} data-loading /> : undefined}
      />
      {mapped && <Symbology {...{ mapped, settings, change }} />}
      {children}
    </Group>
  );
}

/** Limits are seldom mapped, so they come last. */
function fieldsIn({ fields }: Choices) {
  const limits = new Set(fields.flatMap((field) => field.limits));
  const items = (areLimits: boolean) =>
    fields
      .filter(({ name }) => limits.has(name) === areLimits)
      .map(({ name, title }) => ({ value: name, label: title }));
  return limits.size ? [...items(false), { group: "Limits", items: items(true) }] : items(false);
}
