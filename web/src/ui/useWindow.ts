import { useEffect, useRef, useState } from "react";

export const ROW_HEIGHT = 30;

/** Browsers cut elements off from about 11 million pixels on the densest screens. */
const TALLEST = 8_000_000;
const SPARE_ROWS = 8;

/**
 * Which of `count` rows are in view, and where, under a heading that is `head` pixels tall.
 * Past TALLEST, a pixel scrolls more than a pixel, which the usual libraries cannot do.
 */
export function useWindow(count: number, head = 0) {
  const scroller = useRef<HTMLDivElement>(null);
  const [{ scrollTop, room }, setView] = useState({ scrollTop: 0, room: 0 });

  useEffect(() => {
    const element = scroller.current;
    if (!element) return;
    const measure = () =>
      setView({ scrollTop: element.scrollTop, room: element.clientHeight - head });
    const sizes = new ResizeObserver(measure);
    sizes.observe(element);
    element.addEventListener("scroll", measure, { passive: true });
    return () => {
      sizes.disconnect();
      element.removeEventListener("scroll", measure);
    };
  }, [head]);

  const full = count * ROW_HEIGHT;
  const height = Math.min(full, TALLEST);
  const pace = full > height ? (full - room) / (height - room) : 1;
  const scrolled = Math.max(0, Math.min(scrollTop, height - room));
  const top = scrolled * pace;
  const first = Math.max(0, Math.floor(top / ROW_HEIGHT) - SPARE_ROWS);
  const end = Math.min(count, Math.ceil((top + room) / ROW_HEIGHT) + SPARE_ROWS);

  /** Scrolls to a place in the list, unless it is in view. */
  function reveal(place: number, centred = false) {
    const [from, to] = [place * ROW_HEIGHT, (place + 1) * ROW_HEIGHT];
    if (from >= top && to <= top + room) return;
    const wanted = centred ? (from + to - room) / 2 : from < top ? from : to - room;
    scroller.current?.scrollTo({ top: Math[from < top ? "floor" : "ceil"](wanted / pace) });
  }

  const offset = first * ROW_HEIGHT - top + scrolled;
  const page = Math.max(1, Math.floor(room / ROW_HEIGHT) - 1);
  return { scroller, height, first, end, offset, page, measured: room > 0, reveal };
}
