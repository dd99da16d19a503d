import { clamp } from "@mantine/hooks";
import { type RefObject, useEffect, useLayoutEffect, useMemo, useReducer, useRef, useState } from "react";
import { type Anchor, anchorAtFraction, MAX_SCROLL_HEIGHT, place, ROW_HEIGHT, scrolledBy, TOP } from "./anchor.ts";

export const HEADER_HEIGHT = 26;
/** While the scrollbar is being dragged it is left alone: moving it back would fight the hand. */
const DRAG_GRACE_MS = 400;

export interface Scroller {
  /** The element with the scrollbar, the tall one inside it, and the parent of the drawn rows. */
  outer: RefObject<HTMLDivElement | null>;
  track: RefObject<HTMLDivElement | null>;
  rows: RefObject<HTMLDivElement | null>;
  anchor: RefObject<Anchor>;
  /** Set whenever the user scrolls, for whoever cleared it to see. */
  wasScrolled: RefObject<boolean>;
  /** The pixels that rows have. */
  height: number;
  moveTo(anchor: Anchor): void;
  /** Scrolls as little as brings the row into sight; a row that is far away lands a third of the way down. */
  reveal(index: number): void;
  /** Call after drawing the rows from `start` on. Says which ends of the list are in sight. */
  layOut(start: number, total: number): { atTop: boolean; atBottom: boolean };
}

/**
 * The scrollbar stands for a share of the rows, so it can be any length. The wheel moves the anchor by pixels
 * instead, so it goes row by row however many rows there are.
 */
export function useScroller(onUserScroll: () => void): Scroller {
  const outer = useRef<HTMLDivElement>(null);
  const track = useRef<HTMLDivElement>(null);
  const rows = useRef<HTMLDivElement>(null);
  const anchor = useRef(TOP);
  const wasScrolled = useRef(false);
  const laidOut = useRef({
    start: 0,
    total: 0,
    shift: 0,
    heights: [] as number[],
    scrollTop: 0,
    draggedAtMs: -Infinity,
  });
  // The width matters too: wrapped rows change their height with it.
  const [size, setSize] = useState({ width: 0, height: 0 });
  const [, redraw] = useReducer((count: number) => count + 1, 0);
  const height = Math.max(ROW_HEIGHT, size.height - HEADER_HEIGHT);

  useLayoutEffect(() => {
    const element = outer.current;
    if (!element) return;
    const measure = (): void => setSize({ width: element.clientWidth, height: element.clientHeight });
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    measure();
    return () => observer.disconnect();
  }, []);

  const scroller = useMemo((): Scroller => {
    function moveTo(next: Anchor): void {
      anchor.current = next;
      laidOut.current.draggedAtMs = -Infinity;
      redraw();
    }

    function reveal(index: number): void {
      const { start, shift, heights } = laidOut.current;
      const rowHeight = heights[index - start];
      const top = shift + heights.slice(0, Math.max(0, index - start)).reduce((sum, row) => sum + row, 0);
      if (rowHeight === undefined) moveTo({ at: index, y: height / 3 });
      else if (top < 0 || rowHeight > height) moveTo({ at: index, y: 0 });
      else if (top + rowHeight > height) moveTo({ at: index + 1, y: height });
    }

    function layOut(start: number, total: number): { atTop: boolean; atBottom: boolean } {
      // Rows that an error has hidden measure nothing.
      const heights = Array.from(rows.current?.children ?? [], (row) =>
        Math.max(ROW_HEIGHT, (row as HTMLElement).offsetHeight),
      );
      const { shift, above, below, anchor: placed } = place(anchor.current, start, heights, total, height);
      anchor.current = placed;
      Object.assign(laidOut.current, { start, total, shift, heights });
      rows.current?.style.setProperty("transform", `translateY(${shift}px)`);
      if (outer.current && performance.now() - laidOut.current.draggedAtMs > DRAG_GRACE_MS) {
        const travel = Math.min(MAX_SCROLL_HEIGHT, above + below);
        track.current?.style.setProperty("height", `${travel + height + HEADER_HEIGHT}px`);
        const scrollTop = Math.round(travel === 0 ? 0 : (travel * above) / (above + below));
        // Either end of the scrollbar stays free for the end of the list, so that dragging there always arrives.
        const wanted = clamp(scrollTop, Math.min(1, above), travel - Math.min(1, below));
        if (wanted !== laidOut.current.scrollTop) {
          outer.current.scrollTop = wanted;
          laidOut.current.scrollTop = outer.current.scrollTop;
        }
      }
      return { atTop: above === 0, atBottom: below === 0 };
    }

    return { outer, track, rows, anchor, wasScrolled, height, moveTo, reveal, layOut };
  }, [height]);

  useEffect(() => {
    const element = outer.current;
    if (!element) return;
    const onWheel = (event: WheelEvent): void => {
      if (event.ctrlKey || event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) return;
      event.preventDefault();
      wasScrolled.current = true;
      onUserScroll();
      const pixels = event.deltaY * ([1, ROW_HEIGHT, height][event.deltaMode] ?? 1);
      scroller.moveTo(scrolledBy(anchor.current, pixels, height));
    };
    const onScroll = (): void => {
      const { scrollTop, scrollHeight, clientHeight } = element;
      if (scrollTop === laidOut.current.scrollTop) return;
      wasScrolled.current = true;
      onUserScroll();
      const travel = scrollHeight - clientHeight;
      // A zoomed page stops a fraction of a pixel short of its end.
      const fraction = scrollTop === 0 ? 0 : travel - scrollTop < 1 ? 1 : scrollTop / travel;
      scroller.moveTo(anchorAtFraction(fraction, laidOut.current.total, height));
      Object.assign(laidOut.current, { scrollTop, draggedAtMs: performance.now() });
    };
    element.addEventListener("wheel", onWheel, { passive: false });
    element.addEventListener("scroll", onScroll, { passive: true });
    return () => {
      element.removeEventListener("wheel", onWheel);
      element.removeEventListener("scroll", onScroll);
    };
  }, [scroller, height, onUserScroll]);

  return scroller;
}
