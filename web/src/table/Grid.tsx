import { useEffect, useEffectEvent, useId, useMemo, useRef, useState } from "react";
import type { ComponentProps, CSSProperties, KeyboardEvent } from "react";

import { ROW_HEIGHT, useWindow } from "../ui/useWindow";
import { isBlank, isNumeric, shown, widthOf } from "./column";
import { Head, HEAD_HEIGHT } from "./Head";

interface Props extends Omit<ComponentProps<typeof Head>, "numeric"> {
  label: string;
  /** The rows to list, in order. A "place" is a position in this list. */
  rows: Uint32Array;
  masked?: ArrayLike<boolean>;
  selected: ReadonlySet<number>;
  onSelect?: (next: Set<number>) => void;
}

export function Grid({ label, rows, masked, selected, onSelect, ...head }: Props) {
  const { columns, sort, filters } = head;
  const id = useId();
  const { scroller, height, first, end, offset, page, measured, reveal } = useWindow(
    rows.length,
    HEAD_HEIGHT,
  );
  const numeric = useMemo(() => columns.map(isNumeric), [columns]);
  const widths = useMemo(() => columns.map(widthOf), [columns]);
  const [cursor, setCursor] = useState({ place: 0, column: 0 });
  const place = Math.min(cursor.place, rows.length - 1);
  const anchorRow = useRef<number>(null);
  const known = useRef<ReadonlySet<number>>(new Set());

  function select(next: Set<number>) {
    known.current = next;
    onSelect?.(next);
  }

  /** Toggles a row, or adds all those from the last one toggled. */
  function choose(at: number, extend: boolean) {
    const [next, row] = [new Set(selected), rows[at] as number];
    const from = extend && anchorRow.current !== null ? rows.indexOf(anchorRow.current) : -1;
    if (from >= 0) {
      for (const one of rows.subarray(Math.min(from, at), Math.max(from, at) + 1)) next.add(one);
    } else {
      if (!next.delete(row)) next.add(row);
      anchorRow.current = row;
    }
    select(next);
  }

  const showNewcomer = useEffectEvent(() => {
    const before = known.current;
    known.current = selected;
    if (before === selected || !selected.size) return;
    const at = rows.findIndex((row) => selected.has(row) && !before.has(row));
    if (at >= 0) reveal(at, true);
  });
  useEffect(() => void (measured && showNewcomer()), [selected, measured]);
  useEffect(() => void scroller.current?.scrollTo({ top: 0 }), [scroller, sort, filters]);

  function onKeyDown(event: KeyboardEvent) {
    if (event.target !== event.currentTarget || !rows.length) return;
    const down = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page }[event.key];
    const leap = { Home: -Infinity, End: Infinity }[event.key];
    const across = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (down ?? leap) {
      const to = Math.max(0, Math.min(place + (down ?? leap ?? 0), rows.length - 1));
      setCursor({ ...cursor, place: to });
      reveal(to);
      if (event.shiftKey) {
        anchorRow.current = rows[place] as number;
        choose(to, true);
      }
    } else if (across) {
      const column = Math.max(0, Math.min(cursor.column + across, columns.length - 1));
      setCursor({ place, column });
      const heading = event.currentTarget.querySelectorAll("[role=columnheader]")[column];
      if (heading instanceof HTMLElement) {
        const spare = event.currentTarget.clientWidth - heading.offsetWidth;
        event.currentTarget.scrollTo({ left: heading.offsetLeft - spare / 2 });
      }
    } else if (event.key === " " || event.key === "Enter") {
      reveal(place);
      choose(place, event.shiftKey);
    } else if (event.key === "a" && (event.ctrlKey || event.metaKey)) {
      const next = new Set(selected);
      for (const row of rows) next.add(row);
      select(next);
    } else return;
    event.preventDefault();
  }

  const layout = {
    "--columns": widths.map((width) => `minmax(${width}px, ${width}fr)`).join(" "),
    "--least-width": `${widths.reduce((sum, width) => sum + width, 0)}px`,
  } as CSSProperties;
  return (
    <div
      ref={scroller}
      role="grid"
      className="grid"
      tabIndex={0}
      aria-label={label}
      aria-rowcount={rows.length + 2}
      aria-multiselectable={!!onSelect}
      aria-activedescendant={
        place >= first && place < end ? `${id}-${place}-${cursor.column}` : undefined
      }
      onKeyDown={onKeyDown}
      style={layout}
    >
      <Head {...head} numeric={numeric} />
      <div role="rowgroup" className="grid-body" style={{ height }}>
        {Array.from(rows.subarray(first, end), (row, i) => (
          <div
            key={row}
            role="row"
            aria-rowindex={first + i + 3}
            aria-selected={onSelect && selected.has(row)}
            data-row={row}
            style={{ top: offset + i * ROW_HEIGHT, height: ROW_HEIGHT }}
            onClick={(event) => choose(first + i, event.shiftKey)}
          >
            {columns.map((column, j) => {
              const text = shown(column, row, masked);
              return (
                <div
                  key={column.key}
                  id={`${id}-${first + i}-${j}`}
                  role="gridcell"
                  title={text.length > 12 ? text : undefined}
                  data-column={column.key}
                  data-numeric={numeric[j] || undefined}
                  data-blank={isBlank(column.values[row]) || undefined}
                  data-cursor={(first + i === place && j === cursor.column) || undefined}
                  onClick={() => setCursor({ place: first + i, column: j })}
                >
                  {text}
                </div>
              );
            })}
          </div>
        ))}
      </div>
    </div>
  );
}
