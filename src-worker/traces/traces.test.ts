import fc from "fast-check";
import { expect, test } from "vitest";
import { gistOf, type Piece } from "./pieces.ts";
import { waterfallOf } from "./waterfall.ts";

test.each([
  ["Order ord-17 placed with 3 items trace_id=ab", "Order * placed with * items"],
  ["[getById][Query route][RouteId: f3d4]", "[getById][Query route]"],
  ["Travel2Controller v2 is up", "Travel2Controller v2 is up"],
  ["user not found: ann\n\tat Main", "user not found"],
  ["[Travel(trip=7)]", "Travel"],
  ["a=1", "a=*"],
])("the gist of %j is %j", (message, gist) => expect(gistOf(message)).toBe(gist));

const id = fc.constantFrom("", "a", "b", "c", "d");
const piece = fc
  .record({
    time: fc.bigInt(0n, 50_000_000n),
    durationMs: fc.constantFrom(0, 0, 1.5, 40),
    isSpan: fc.boolean(),
    service: fc.constantFrom("api", "db", "web"),
    spanId: id,
    parentId: id,
    severity: fc.constantFrom("INFO", "ERROR"),
  })
  .map((own): Piece => ({ ...own, ref: null, rank: own.isSpan ? 1 : 3, name: "", message: "", attributes: [] }));

test("any ids, cycles among them, give a tree that loses no line and no time", () => {
  const check = (pieces: Piece[]) => {
    const { spans, lines, legs, durationMs, firstError } = waterfallOf(pieces);
    expect(lines.length).toBe(pieces.filter(({ isSpan }) => !isSpan).length);
    for (const [index, { parent, depth }] of spans.entries()) {
      const above = spans.findLastIndex((other, place) => place < index && other.depth < depth);
      expect(parent ?? -1).toBe(above);
    }
    for (const { span, atMs } of lines.filter((line) => spans[line.span]!.inferred)) {
      expect(atMs).toBeGreaterThanOrEqual(spans[span]!.startMs);
      expect(atMs).toBeLessThanOrEqual(spans[span]!.startMs + spans[span]!.durationMs + 1e-6);
    }
    expect(legs.reduce((sum, leg) => sum + leg.durationMs, 0)).toBeLessThanOrEqual(durationMs + 1e-4);
    expect(firstError !== null).toBe(spans.some(({ failed }) => failed));
  };
  fc.assert(fc.property(fc.array(piece, { minLength: 1, maxLength: 12 }), check));
});
