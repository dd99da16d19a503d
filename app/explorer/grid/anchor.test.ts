import fc from "fast-check";
import { expect, test } from "vitest";
import { type Anchor, anchorAtFraction, pagesAround, place, ROW_HEIGHT, scrolledBy, sliceAround } from "./anchor.ts";

const HEIGHT = 600;
const lists = fc.record({
  total: fc.oneof(fc.integer({ min: 1, max: 60 }), fc.integer({ min: 1, max: 2_000_000_000 })),
  lines: fc.array(fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 200 })), { minLength: 1 }),
});
const fractions = fc.double({ min: 0, max: 1, noNaN: true });

function draw({ total, lines }: { total: number; lines: number[] }, anchor: Anchor) {
  const { start, end } = sliceAround(anchor, total, HEIGHT);
  const heights = Array.from({ length: end - start }, (_, row) => 4 + 18 * lines[(start + row) % lines.length]!);
  const placed = place(anchor, start, heights, total, HEIGHT);
  const topOf = (index: number) => heights.slice(0, index - start).reduce((sum, row) => sum + row, placed.shift);
  return { ...placed, start, end, topOf };
}

test("wherever the scrollbar is, a few rows fill the viewport, and its ends show the ends of the list", () => {
  fc.assert(
    fc.property(lists, fractions, (list, fraction) => {
      const { start, end, topOf } = draw(list, anchorAtFraction(fraction, list.total, HEIGHT));
      expect(end - start).toBeLessThan(HEIGHT / ROW_HEIGHT + 8);
      expect(topOf(start)).toBeLessThanOrEqual(0);
      if (end - start < list.total) expect(topOf(end)).toBeGreaterThanOrEqual(HEIGHT);
      expect(draw(list, anchorAtFraction(0, list.total, HEIGHT)).above).toBe(0);
      expect(draw(list, anchorAtFraction(1, list.total, HEIGHT))).toMatchObject({ end: list.total, below: 0 });
    }),
  );
});

test("a turn of the wheel moves every row by its pixels, or stops at an end", () => {
  fc.assert(
    fc.property(lists, fractions, fc.integer({ min: -HEIGHT, max: HEIGHT }), (list, fraction, pixels) => {
      const before = draw(list, anchorAtFraction(fraction, list.total, HEIGHT));
      const after = draw(list, scrolledBy(before.anchor, pixels, HEIGHT));
      const row = Math.floor(before.anchor.at);
      if (after.above > 0 && after.below > 0) expect(after.topOf(row)).toBe(before.topOf(row) - pixels);
      expect(after.topOf(after.start)).toBeLessThanOrEqual(0);
      if (after.end - after.start < list.total) expect(after.topOf(after.end)).toBeGreaterThanOrEqual(HEIGHT);
    }),
  );
});

test("the pages that are fetched hold the rows that are drawn", () => {
  fc.assert(
    fc.property(fc.nat(), fc.nat(100), (start, rows) => {
      const { offset, limit } = pagesAround({ start, end: start + rows });
      expect(offset >= 0 && offset <= start && offset + limit > start + rows && limit < rows + 130).toBe(true);
    }),
  );
});
