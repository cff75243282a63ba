import { Center, Group, Text } from "@mantine/core";
import type { ReactNode } from "react";

interface Props {
  /** What each colour means. */
  legend?: readonly (readonly [label: string, colour: string])[];
  controls?: ReactNode;
  note?: ReactNode;
  children: ReactNode;
}

/** A chart with its controls and legend above and a note below. It fills its parent. */
export function Frame({ legend = [], controls, note, children }: Props) {
  return (
    <div className="chart-frame">
      {(controls || legend.length > 0) && (
        <Group gap="sm" style={{ rowGap: 4 }}>
          {controls}
          <ul className="chart-legend">
            {legend.map(([label, colour]) => (
              <li key={`${label} ${colour}`}>
                <span style={{ background: colour }} />
                {label}
              </li>
            ))}
          </ul>
        </Group>
      )}
      {children}
      {note && (
        <Text size="xs" c="dimmed" data-testid="chart-note">
          {note}
        </Text>
      )}
    </div>
  );
}

export function NothingToDraw({ masked }: { masked: boolean }) {
  return (
    <Center flex={1} h="100%" mih={80} p="md">
      <Text size="sm" c="dimmed" ta="center">
        There is nothing to draw: every value is {masked && "masked or "}undefined.
      </Text>
    </Center>
  );
}

export const LEFT_OUT = "Masked results are left out.";
