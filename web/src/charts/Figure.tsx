import "./charts.css";

import { useElementSize } from "@mantine/hooks";
import * as Plot from "@observablehq/plot";
import { useCallback, useMemo, useState, type KeyboardEvent, type MouseEvent } from "react";

/** From a value to pixels. */
export type Scales = Record<"x" | "y", (value: unknown) => number>;

/** The things on a chart that the pointer or the arrow keys can visit. */
export interface Items {
  /** What one is called: "area". */
  noun: string;
  count: number;
  /** Its corners in pixels, in any order. */
  box: (item: number, scales: Scales) => [x1: number, y1: number, x2: number, y2: number];
  /** A heading, then lines of figures. */
  describe: (item: number) => string[];
  choose?: (item: number, adding: boolean) => void;
}

interface Props {
  /** What the chart shows, for someone who cannot see it. */
  label: string;
  /** Memoise it: the chart is drawn again when it changes. */
  draw: (width: number, height: number) => Plot.PlotOptions;
  items?: Items;
}

const STEPS: Record<string, number> = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 };

/** A chart that fills its parent. */
export function Figure({ label, draw, items }: Props) {
  const { ref, width, height } = useElementSize();
  const drawn = useMemo(() => {
    if (!width || !height) return undefined;
    const svg = Plot.plot({ width, height, ...draw(width, height) });
    // The Content-Security-Policy forbids Plot's own styles, so charts.css has them.
    svg.querySelector("style")?.remove();
    svg.setAttribute("aria-hidden", "true");
    const [x, y] = [svg.scale("x"), svg.scale("y")];
    const scales: Scales = { x: (value) => x?.apply(value), y: (value) => y?.apply(value) };
    return { svg, scales };
  }, [draw, width, height]);
  const attach = useCallback(
    (holder: HTMLElement | null) => holder?.replaceChildren(drawn?.svg ?? ""),
    [drawn],
  );
  return (
    <div ref={ref} className="figure" data-loading={drawn ? undefined : true}>
      <div ref={attach} role="img" aria-label={label} />
      {drawn && !!items?.count && <Cursor items={items} scales={drawn.scales} width={width} />}
    </div>
  );
}

function Cursor({ items, scales, width }: { items: Items; scales: Scales; width: number }) {
  const [visit, setVisit] = useState({ item: 0, shown: false });
  const item = Math.min(visit.item, items.count - 1);

  function boxOf(one: number) {
    const [x1, y1, x2, y2] = items.box(one, scales);
    const [left, top] = [Math.min(x1, x2), Math.min(y1, y2)];
    return { left, top, width: Math.abs(x2 - x1), height: Math.abs(y2 - y1) };
  }

  function visitNearest(event: MouseEvent) {
    const frame = event.currentTarget.getBoundingClientRect();
    const [x, y] = [event.clientX - frame.left, event.clientY - frame.top];
    let [nearest, least] = [0, Infinity];
    for (let one = 0; one < items.count; one++) {
      const box = boxOf(one);
      const dx = Math.max(box.left - x, x - box.left - box.width, 0);
      const dy = Math.max(box.top - y, y - box.top - box.height, 0);
      if (dx + dy < least) [nearest, least] = [one, dx + dy];
    }
    setVisit({ item: nearest, shown: true });
    return nearest;
  }

  function onKeyDown(event: KeyboardEvent) {
    const page = Math.ceil(items.count / 10);
    const leaps = { PageUp: page, PageDown: -page, Home: -Infinity, End: Infinity };
    const step = { ...STEPS, ...leaps }[event.key];
    if (step) setVisit({ item: Math.max(0, Math.min(item + step, items.count - 1)), shown: true });
    else if (event.key === "Enter" || event.key === " ") items.choose?.(item, event.shiftKey);
    else if (event.key === "Escape") setVisit({ item, shown: false });
    else return;
    event.preventDefault();
  }

  const box = boxOf(item);
  const [heading, ...figures] = items.describe(item);
  const middle = box.left + box.width / 2;
  const side = middle > width / 2 ? { right: width - middle + 14 } : { left: middle + 14 };
  return (
    <div
      className="figure-cursor"
      role="slider"
      tabIndex={0}
      aria-label={`Each ${items.noun} of the chart${items.choose ? ". Enter selects" : ""}`}
      aria-valuemin={1}
      aria-valuemax={items.count}
      aria-valuenow={item + 1}
      aria-valuetext={[heading, ...figures].join(". ")}
      data-choosing={!!items.choose || undefined}
      onPointerMove={visitNearest}
      onPointerLeave={(event) => setVisit({ item, shown: event.pointerType === "touch" })}
      onFocus={() => setVisit({ item, shown: true })}
      onBlur={() => setVisit({ item, shown: false })}
      onKeyDown={onKeyDown}
      onClick={(event) => {
        const clicked = visitNearest(event);
        items.choose?.(clicked, event.shiftKey || event.ctrlKey || event.metaKey);
      }}
    >
      {visit.shown && (
        <>
          <div className="figure-box" style={box} />
          <div className="figure-tip" style={side}>
            <b>{heading}</b>
            {figures.map((line, i) => (
              <div key={i}>{line}</div>
            ))}
          </div>
        </>
      )}
    </div>
  );
}
