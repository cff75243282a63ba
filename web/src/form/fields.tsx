import { Group, NumberInput, Paper, Stack, Title, type NumberInputProps } from "@mantine/core";
import { useId, useState, type ReactNode } from "react";

interface NumberProps extends Omit<NumberInputProps, "value" | "onChange" | "onBlur"> {
  value: number | null | undefined;
  onChange: (value: number | undefined) => void;
}

const numberIn = (typed: string | number) =>
  typed === "" || Number.isNaN(Number(typed)) ? undefined : Number(typed);

/** A number or a blank. Until it is left it shows what was typed, such as "0.0" for 0.05. */
export function NumberField({ value, onChange, ...others }: NumberProps) {
  const [typed, setTyped] = useState<string | number>();
  return (
    <NumberInput
      hideControls
      allowNegative={false}
      {...others}
      value={typed ?? value ?? ""}
      onBlur={() => setTyped(undefined)}
      onChange={(next) => {
        setTyped(next);
        onChange(numberIn(next));
      }}
    />
  );
}

export function Section(props: {
  title: string;
  action?: ReactNode;
  grow?: boolean;
  children: ReactNode;
}) {
  const id = useId();
  return (
    <Paper
      component="section"
      aria-labelledby={id}
      p="md"
      miw={0}
      flex={props.grow ? 1 : undefined}
    >
      <Stack gap="sm" h="100%">
        <Group justify="space-between" gap="xs" wrap="nowrap">
          <Title order={3} id={id} style={{ overflowWrap: "anywhere" }}>
            {props.title}
          </Title>
          {props.action}
        </Group>
        {props.children}
      </Stack>
    </Paper>
  );
}

/** Help goes under the box, so that the boxes of a row stay in line. */
export const HELP_BELOW: NumberInputProps["inputWrapperOrder"] = [
  "label",
  "input",
  "error",
  "description",
];
