import { Button, Checkbox, Group, Input, Popover, Select, Slider, Stack } from "@mantine/core";
import { ChevronDown } from "lucide-react";

import { tidyBreaks } from "../../results/classes";
import type { Choices, Mapped } from "../../results/mapped";
import {
  USUAL_CLASSES,
  USUAL_OPACITY,
  USUAL_SYMBOLOGY,
  type Change,
  type Method,
  type Settings,
} from "../../results/settings";
import { Breaks } from "./Breaks";
import { Swatches } from "./Swatches";

interface Props {
  mapped: Mapped;
  settings: Settings;
  change: Change;
}

const USUAL = "usual";
const KINDS = { diverging: "Diverging", sequential: "Sequential", qualitative: "Qualitative" };
const INSIDE = { size: "xs", comboboxProps: { withinPortal: false } } as const;

/** A button that opens the map's colours and classes. The map follows each change. */
export function Symbology(props: Props) {
  return (
    <Popover width={340} position="bottom-start" shadow="md" trapFocus returnFocus>
      <Popover.Target>
        <Button
          variant="default"
          size="xs"
          leftSection={<Swatches colours={props.mapped.classes.colours} width={36} />}
          rightSection={<ChevronDown size={14} />}
        >
          Colours
        </Button>
      </Popover.Target>
      <Popover.Dropdown>
        <Stack gap="sm">
          <Scale {...props} />
          <Classification {...props} />
          <Opacity {...props} />
          <Button
            variant="default"
            size="xs"
            onClick={() => props.change({ ...USUAL_SYMBOLOGY, opacity: undefined })}
          >
            Reset the colours
          </Button>
        </Stack>
      </Popover.Dropdown>
    </Popover>
  );
}

const scaleIn = (choices: Choices, name: string | undefined) =>
  choices.scales.find((scale) => scale.name.toLowerCase() === name?.toLowerCase());

function Scale({ mapped: { choices, classes }, settings, change }: Props) {
  const groups = Object.entries(KINDS).map(([kind, group]) => ({
    group,
    items: choices.scales
      .filter((scale) => scale.kind === kind)
      .map(({ name, most_classes }) => ({
        value: name,
        label: name,
        disabled: most_classes < classes.colours.length,
      })),
  }));
  return (
    <Group align="flex-end" gap="sm" wrap="nowrap">
      <Select
        {...INSIDE}
        flex={1}
        label="Colour scale"
        data={[{ value: USUAL, label: "Usual for the field" }, ...groups]}
        value={scaleIn(choices, settings.scale)?.name ?? USUAL}
        onChange={(scale) => change({ scale: scale && scale !== USUAL ? scale : undefined })}
        leftSection={<Swatches colours={classes.colours} width={56} />}
        leftSectionWidth={72}
        leftSectionPointerEvents="none"
        renderOption={({ option }) => {
          const colours = scaleIn(choices, option.value)?.colours;
          return (
            <Group gap="xs" wrap="nowrap">
              {colours && (
                <Swatches colours={settings.reverse ? colours.toReversed() : colours} width={98} />
              )}
              {option.label}
            </Group>
          );
        }}
      />
      <Checkbox
        size="xs"
        radius="sm"
        mb={7}
        label="Reverse"
        checked={!!settings.reverse}
        onChange={(event) => change({ reverse: event.target.checked })}
      />
    </Group>
  );
}

function Classification({ mapped, settings, change }: Props) {
  const { choices, classes, lowestFirst } = mapped;
  const most =
    scaleIn(choices, settings.scale)?.most_classes ??
    Math.max(...choices.scales.map((scale) => scale.most_classes));
  const breaks = settings.breaks ?? tidyBreaks(classes.breaks);
  const usual = lowestFirst ? USUAL : classes.method;
  const method = settings.method ?? (settings.breaks ? "manual" : usual);
  const takesClasses = (name: string | null) =>
    !!choices.methods.find((one) => one.name === name)?.takes_classes;

  function choose(name: string | null) {
    if (name === USUAL) change(USUAL_CLASSES);
    else if (name === "manual") change({ ...USUAL_CLASSES, breaks: breaks.length ? breaks : [1] });
    else {
      const kept = takesClasses(name) ? settings.classes : undefined;
      change({ ...USUAL_CLASSES, method: name as Method, classes: kept });
    }
  }

  return (
    <>
      <Group gap="sm" wrap="nowrap">
        <Select
          {...INSIDE}
          flex={1}
          label="Method"
          data={[
            { value: USUAL, label: "Usual for the field" },
            ...choices.methods.map(({ name, title }) => ({ value: name, label: title })),
          ]}
          value={method}
          onChange={choose}
        />
        <Select
          {...INSIDE}
          w={76}
          label="Classes"
          data={Array.from({ length: most - 1 }, (_, i) => String(i + 2))}
          value={String(settings.classes ?? classes.colours.length)}
          disabled={!takesClasses(method)}
          onChange={(count) => change({ method: method as Method, classes: Number(count) })}
        />
      </Group>
      <Breaks
        breaks={breaks}
        most={most - 1}
        onChange={(typed) => change({ ...USUAL_CLASSES, breaks: typed })}
      />
    </>
  );
}

function Opacity({ settings, change }: Props) {
  return (
    <Input.Wrapper size="xs" label="Opacity" labelElement="div">
      <Slider
        size="sm"
        mt={4}
        min={10}
        step={10}
        thumbLabel="Opacity"
        label={(value) => `${value}%`}
        value={settings.opacity ?? USUAL_OPACITY}
        onChange={(value) => change({ opacity: value === USUAL_OPACITY ? undefined : value })}
      />
    </Input.Wrapper>
  );
}
