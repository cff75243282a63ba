import { Button, Checkbox, Group, Slider, Text } from "@mantine/core";
import { TrendingUp } from "lucide-react";

import {
  atPeriod,
  clearlyFaster,
  isOfAll,
  isTrend,
  labelOf,
  periodShown,
  periodsOf,
} from "../../results/periods";
import { USUAL_CLASSES, type Change, type Settings } from "../../results/settings";
import { span, whole } from "../../ui/words";
import type { Scene } from "../scene";

interface Props {
  scene: Scene;
  onSelect: (rows: Set<number>) => void;
  settings: Settings;
  change: Change;
}

const MOST_MARKS = 40;

/** Under the map of a study that has periods: the choice of one, of all, or of the trends. */
export function Timeline({ scene, onSelect, settings, change }: Props) {
  const { choices, investigation, field, ofField } = scene;
  const periods = periodsOf(choices, investigation);
  const [first, last] = [periods[0], periods.at(-1)];
  if (!first || !last) return null;
  // From the settings, so that the thumb does not wait for the map.
  const period = periodShown(choices, periods, field, settings.at);
  const trend = choices.fields.find(isTrend);
  const faster = isTrend(field) && ofField ? clearlyFaster(ofField) : [];
  const usual = { ...USUAL_CLASSES, field: undefined };
  return (
    <Group className="timeline" gap="sm" px="sm" py={6}>
      <Text size="sm" fw={600} w={80} data-testid="period">
        {period ? labelOf(period) : span(first.first_year, last.last_year)}
      </Text>
      <Slider
        flex="1 1 120px"
        size="sm"
        color={period ? undefined : "gray.5"}
        min={0}
        max={periods.length - 1}
        marks={periods.length > MOST_MARKS ? [] : periods.map((_, value) => ({ value }))}
        label={null}
        thumbLabel="Period"
        thumbValueText={period ? labelOf(period) : "All the years"}
        value={periods.indexOf(period ?? last)}
        onChange={(place) => change({ ...(isTrend(field) && usual), at: atPeriod(periods[place]) })}
      />
      {isOfAll(choices, field) && !isTrend(field) && (
        <Checkbox
          size="xs"
          label="All the years"
          checked={!period}
          onChange={({ target }) => change({ at: target.checked ? undefined : atPeriod(last) })}
        />
      )}
      {faster.length > 0 && (
        <Button size="compact-xs" variant="subtle" onClick={() => onSelect(new Set(faster))}>
          Select the {whole(faster.length)} clearly above the rest
        </Button>
      )}
      {trend && (
        <Button
          size="compact-xs"
          variant={isTrend(field) ? "filled" : "default"}
          aria-pressed={isTrend(field)}
          leftSection={<TrendingUp size={14} />}
          onClick={() => change({ ...usual, field: isTrend(field) ? undefined : trend.name })}
        >
          Rising fastest
        </Button>
      )}
    </Group>
  );
}
