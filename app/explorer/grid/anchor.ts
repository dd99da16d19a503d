import { clamp } from "@mantine/hooks";

/**
 * Where the grid is scrolled to, as a row and its place on screen. No list of row heights is kept, so the cost does
 * not grow with the rows, and a row that turns out tall moves nothing above the anchor.
 */
export interface Anchor {
  /** A row's index, plus the share of that row's height that lies above the anchor. */
  at: number;
  /** Pixels from the viewport's top edge to that point. */
  y: number;
}

/** Half-open row indexes. */
export interface Slice {
  start: number;
  end: number;
}

/** The height of a one-line row, and so the least that any row has. */
export const ROW_HEIGHT = 22;
/** Below the tallest element that any browser allows. */
export const MAX_SCROLL_HEIGHT = 8_000_000;
export const TOP: Anchor = { at: 0, y: 0 };

const OVERSCAN_ROWS = 2;
const PAGE_ROWS = 32;

/** The scrollbar's 0 puts the first row's top at the top, and its 1 the last row's bottom at the bottom. */
export function anchorAtFraction(fraction: number, total: number, height: number): Anchor {
  return { at: fraction * total, y: fraction * height };
}

export function scrolledBy(anchor: Anchor, pixels: number, height: number): Anchor {
  const y = anchor.y - pixels;
  if (Math.abs(y) <= 2 * height) return { at: anchor.at, y };
  // Too far to draw every row in between, so those that are skipped count as one line each.
  return { at: anchor.at - y / ROW_HEIGHT, y: 0 };
}

/** The anchor's row, and enough rows around it to fill the viewport wherever `place` ends up putting them. */
export function sliceAround({ at, y }: Anchor, total: number, height: number): Slice {
  const row = clamp(Math.floor(at), 0, total);
  const page = Math.ceil(height / ROW_HEIGHT);
  const start = row - Math.max(0, Math.ceil(y / ROW_HEIGHT)) - OVERSCAN_ROWS;
  const end = row + 1 + Math.max(0, Math.ceil((height - y) / ROW_HEIGHT)) + OVERSCAN_ROWS;
  return { start: Math.max(0, Math.min(start, total - page)), end: Math.min(total, Math.max(end, page)) };
}

/** The rows to fetch for a slice: whole pages with one to spare each side, so that most scrolling fetches nothing. */
export function pagesAround({ start, end }: Slice): { offset: number; limit: number } {
  const offset = Math.max(0, Math.floor(start / PAGE_ROWS) - 1) * PAGE_ROWS;
  return { offset, limit: (Math.ceil(end / PAGE_ROWS) + 1) * PAGE_ROWS - offset };
}

interface Placement {
  /** Where the first drawn row's top goes. */
  shift: number;
  /** The same position, anchored to the viewport's top edge. */
  anchor: Anchor;
  /** Pixels out of sight each way, with the rows that are not drawn counted as one line each. */
  above: number;
  below: number;
}

/** Lays drawn rows of known `heights` out around the anchor, without scrolling past either end. */
export function place(anchor: Anchor, start: number, heights: number[], total: number, height: number): Placement {
  const end = start + heights.length;
  const drawn = heights.reduce((sum, row) => sum + row, 0);
  const toAnchor = heights.reduce((sum, row, index) => sum + row * clamp(anchor.at - start - index, 0, 1), 0);
  let shift = Math.round(anchor.y - toAnchor);
  if (end >= total) shift = Math.max(shift, height - drawn);
  if (start === 0) shift = Math.min(shift, 0);

  let first = 0;
  let y = shift;
  while (first < heights.length - 1 && y + (heights[first] ?? 0) <= 0) y += heights[first++] ?? 0;
  return {
    shift,
    anchor: { at: start + first - y / (heights[first] ?? ROW_HEIGHT), y: 0 },
    above: start * ROW_HEIGHT - shift,
    below: Math.max(0, (total - end) * ROW_HEIGHT + shift + drawn - height),
  };
}
