import fc from "fast-check";
import { expect, it } from "vitest";
import { Store } from "../store/store.ts";
import { Room } from "./groups.ts";
import { ABSENT, Spread } from "./spread.ts";

const number = fc.oneof(fc.integer({ min: -2, max: 6 }), fc.constantFrom(ABSENT, Number.NaN, 0.5));
const parts = fc.array(fc.array(fc.record({ group: fc.nat(2), number }), { maxLength: 20 }));

it("gives the percentiles of all numbers, whether it keeps each or counts those that repeat", () => {
  const property = fc.property(parts, fc.nat(60), fc.nat(99), (chunks, looseNumbers, percent) => {
    const spread = new Spread(new Room(new Store()), looseNumbers);
    for (const rows of chunks) {
      const groups = Uint16Array.from(rows, ({ group }) => 2 - group);
      const sizes = Int32Array.of(0, 1, 2).map((own) => groups.filter((one) => one === own).length);
      spread.merge({ groups, sizes, numbers: Float64Array.from(rows, (row) => row.number) }, Int32Array.of(2, 1, 0), 3);
    }
    for (const group of [0, 1, 2]) {
      const own = chunks.flat().flatMap((row) => (row.group === group && row.number > ABSENT ? [row.number] : []));
      own.sort((a, b) => a - b);
      expect(spread.percentile(group, percent)).toBe(own[Math.floor((percent * own.length) / 100)]);
    }
    expect(spread.skipped).toBe(chunks.flat().filter((row) => Number.isNaN(row.number)).length);
  });
  fc.assert(property, { numRuns: 300 });
});
