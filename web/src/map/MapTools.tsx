import { ActionIcon, Paper, Tooltip, type PaperProps } from "@mantine/core";
import type { LucideIcon } from "lucide-react";
import { isValidElement, type ComponentProps, type ReactElement, type ReactNode } from "react";
import { createPortal } from "react-dom";

import { useStage, type Corner } from "./context";

export function InCorner({ position, children }: { position: Corner; children: ReactNode }) {
  return createPortal(children, useStage().corners[position]);
}

/** A card on the map, as for a legend. Those in one corner make room for each other. */
export function MapPanel(props: PaperProps & { position?: Corner; children: ReactNode }) {
  const { position = "bottom-left", ...rest } = props;
  return (
    <InCorner position={position}>
      <Paper className="map-panel" p="xs" shadow="xs" {...rest} />
    </InCorner>
  );
}

interface ToolsProps {
  label?: string;
  /** At the top right they stand in a column under the zoom buttons; elsewhere, in a row. */
  position?: Corner;
  children: ReactNode;
}

export function MapTools({ label = "Map tools", position = "top-left", children }: ToolsProps) {
  return (
    <InCorner position={position}>
      <Paper className="map-tools" role="group" aria-label={label} shadow="xs">
        {children}
      </Paper>
    </InCorner>
  );
}

interface ButtonProps extends Omit<ComponentProps<"button">, "color" | "children"> {
  label: string;
  icon: LucideIcon | ReactElement;
  pressed?: boolean;
}

/** It passes other props on, so it can be the target of a Popover or a Menu. */
export function MapButton({ label, icon, pressed, ...rest }: ButtonProps) {
  const Icon = icon as LucideIcon;
  return (
    <Tooltip label={label} openDelay={300} fz="xs" disabled={rest["aria-expanded"] === true}>
      <ActionIcon
        {...rest}
        aria-label={label}
        aria-pressed={pressed}
        variant={pressed ? "light" : "subtle"}
        color={pressed ? "sea" : "gray.8"}
        size={30}
        radius="sm"
      >
        {isValidElement(icon) ? icon : <Icon size={17} />}
      </ActionIcon>
    </Tooltip>
  );
}
