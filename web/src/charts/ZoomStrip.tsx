import { useRef, type KeyboardEvent, type PointerEvent, type ReactNode } from "react";

import { whole } from "../ui/words";
import { MARGINS } from "./axes";
import type { Zoom } from "./ranking";

interface Props {
  count: number;
  zoom: Zoom;
  onZoom: (zoom: Zoom) => void;
  /** A small picture of all the ranks. */
  children: ReactNode;
}

const FEWEST = 5;
const PARTS = { whole: "Position of the zoom", from: "First rank shown", to: "Last rank shown" };
type Part = keyof typeof PARTS;

const within = (value: number, low: number, high: number) => Math.max(low, Math.min(value, high));

function moved([from, to]: Zoom, part: Part, by: number, count: number): Zoom {
  if (part === "from") return [within(from + by, 0, to - FEWEST), to];
  if (part === "to") return [from, Math.min(Math.max(to + by, from + FEWEST), count)];
  const shift = within(by, -from, count - to);
  return [from + shift, to + shift];
}

/** A window on the ranks, whose edges and middle can be dragged or moved by the arrow keys. */
export function ZoomStrip({ count, zoom, onZoom, children }: Props) {
  const [from, to] = zoom;
  const drag = useRef<{ part: Part; x: number; zoom: Zoom }>(null);

  function onPointerDown(event: PointerEvent<HTMLElement>) {
    const part = (event.target as HTMLElement).dataset.part as Part | undefined;
    const { left, width } = event.currentTarget.getBoundingClientRect();
    const rank = Math.round(((event.clientX - left) / width) * count);
    event.currentTarget.setPointerCapture(event.pointerId);
    if (part && (part !== "whole" || to - from < count)) {
      drag.current = { part, x: event.clientX, zoom };
    } else {
      // A drag that starts anywhere else draws a new window.
      const start = within(rank, 0, count - FEWEST);
      drag.current = { part: "to", x: event.clientX, zoom: [start, start] };
    }
  }

  function onPointerMove(event: PointerEvent<HTMLElement>) {
    const start = drag.current;
    if (!start || Math.abs(event.clientX - start.x) < 2) return;
    const by = Math.round(((event.clientX - start.x) / event.currentTarget.clientWidth) * count);
    const leftwards = start.zoom[0] === start.zoom[1] && by < 0;
    const [first, end] = moved(start.zoom, leftwards ? "from" : start.part, by, count);
    onZoom([first, Math.max(end, Math.min(FEWEST, count))]);
  }

  function onKeyDown(event: KeyboardEvent, part: Part) {
    const step = Math.ceil((to - from) / 10);
    const steps = { ArrowLeft: -step, ArrowDown: -step, ArrowRight: step, ArrowUp: step };
    const by = { ...steps, Home: -count, End: count }[event.key];
    if (!by) return;
    event.preventDefault();
    onZoom(moved(zoom, part, by, count));
  }

  const percent = (ranks: number) => `${(100 * ranks) / count}%`;
  const places = {
    whole: { left: percent(from), width: percent(to - from) },
    from: { left: percent(from) },
    to: { left: percent(to) },
  };
  return (
    <div
      className="zoom-strip"
      style={{ marginLeft: MARGINS.marginLeft, marginRight: MARGINS.marginRight }}
      onPointerDown={onPointerDown}
      onPointerMove={onPointerMove}
      onLostPointerCapture={() => (drag.current = null)}
      onDoubleClick={() => onZoom([0, count])}
    >
      {children}
      {(Object.keys(PARTS) as Part[]).map((part) => (
        <div
          key={part}
          data-part={part}
          role="slider"
          tabIndex={0}
          aria-label={PARTS[part]}
          aria-valuemin={1}
          aria-valuemax={count}
          aria-valuenow={part === "to" ? to : from + 1}
          aria-valuetext={`Ranks ${whole(from + 1)} to ${whole(to)}`}
          style={places[part]}
          onKeyDown={(event) => onKeyDown(event, part)}
        />
      ))}
    </div>
  );
}
