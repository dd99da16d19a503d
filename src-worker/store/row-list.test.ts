import fc from "fast-check";
import { expect, it } from "vitest";
import { withCount } from "./chunk-rows.ts";
import { idOf, RowList, spreadOver } from "./row-list.ts";
import { Store } from "./store.ts";
import { fill, streamOf } from "./testing/fill.ts";
import { ageOf, compareAges } from "./time-order.ts";

const { signal } = new AbortController();

const entry = fc.record({
  time: fc.option(fc.integer({ min: 0, max: 12 }).map((step) => BigInt(step) * 400_000n)),
  line: fc.nat(3),
  isIn: fc.boolean(),
});
const chunks = fc.array(fc.record({ entries: fc.array(entry, { minLength: 1, maxLength: 9 }), late: fc.nat(2) }), {
  maxLength: 10,
  size: "max",
});

it("lists the rows as sorting them all does, however chunks overlap and wherever pages are cut", async () => {
  const property = fc.asyncProperty(chunks, fc.integer({ min: 1, max: 20 }), async (parts, pageRows) => {
    const store = new Store();
    for (const [at, { entries }] of parts.entries()) {
      const texts = entries.map((each) => ({ ...each, text: "" }));
      fill(store, streamOf(`file ${at % 3}`), texts);
    }
    const sets = store.chunks.map((chunk, at) => {
      const { entries, late } = parts[at]!;
      const seen = entries.slice(0, Math.max(1, entries.length - late));
      const mask = Uint8Array.from(seen, ({ isIn }) => Number(isIn));
      return withCount(chunk, mask);
    });
    const all = store.chunks.flatMap((chunk, at) =>
      Array.from({ length: chunk.length }, (_, row) => ({ chunk, row, isIn: sets[at]!.mask[row] === 1 })),
    );
    all.sort((a, b) => compareAges(ageOf(a.chunk, a.row), ageOf(b.chunk, b.row)));
    const expected = all.filter(({ isIn }) => isIn);

    const list = new RowList(sets, pageRows);
    expect(Array.from({ length: list.length }, (_, at) => idOf(list.at(at)))).toEqual(expected.map(idOf));
    expect([...(await list.ids(signal))]).toEqual(expected.map(idOf));
    expect(all.map((place) => list.positionOf(place) ?? -1)).toEqual(all.map((place) => expected.indexOf(place)));
    const picked = [...spreadOver(sets, pageRows)].flat().map(idOf);
    expect(new Set(picked).size).toBe(Math.min(pageRows, expected.length));
    expect(expected.map(idOf)).toEqual(expect.arrayContaining(picked));
  });
  await fc.assert(property, { numRuns: 400 });
});

it("still lists every row once after rows that had no time have taken one", () => {
  const store = new Store();
  const late = streamOf("late");
  fill(store, late, [{ text: "banner", time: null }]);
  for (const time of [1n, 2n, 3n]) fill(store, streamOf(`at ${time}`), [{ text: `at ${time}`, time }]);
  const list = new RowList(
    store.chunks.map((chunk) => withCount(chunk, Uint8Array.of(1))),
    1,
  );
  expect(list.length).toBe(4);
  fill(store, late, [{ text: "first", time: 9n }]);
  const texts = [0, 1, 2, 3].map((at) => list.at(at)).map(({ chunk, row }) => chunk.textAt(row));
  expect(texts).toEqual(["at 1", "at 2", "at 3", "banner"]);
});
