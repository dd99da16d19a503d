import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { joinNanos } from "../model/time.ts";
import { ExactNumber } from "../model/value.ts";
import { MAX_CHUNK_ROWS } from "./chunk.ts";
import { placeOfRef, refOf } from "./row-refs.ts";
import { Store } from "./store.ts";
import { allRows, fill, streamOf } from "./testing/fill.ts";
import { memoryDisk } from "./testing/memory-disk.ts";

const texts = (store: Store, pageRows?: number) => allRows(store, pageRows).map(({ text }) => text);

const arrivals = fc.array(
  fc.record({
    stream: fc.nat(2),
    times: fc.array(fc.constantFrom(-1n, 0n, 1n, 999_999n, 1_000_000n, 5_000_000_001n), { maxLength: 12 }),
    look: fc.boolean(),
  }),
  { maxLength: 12 },
);

describe("order", () => {
  it("is by nanosecond, then origin, then line, however rows arrive and whenever it is asked for", () => {
    fc.assert(
      fc.property(arrivals, fc.integer({ min: 1, max: 30 }), (batches, pageRows) => {
        const store = new Store();
        const streams = ["a", "b", "c"].map((key) => streamOf(key));
        const expected: { time: bigint; stream: number; text: string }[] = [];
        for (const { stream, times, look } of batches) {
          const entries = times.map((time, index) => ({ time, text: `row ${expected.length + index}` }));
          expected.push(...entries.map((entry) => ({ ...entry, stream })));
          fill(store, streams[stream]!, entries);
          if (look) allRows(store);
        }
        expected.sort((a, b) => Number(a.time - b.time) || a.stream - b.stream);
        expect(texts(store, pageRows)).toEqual(expected.map(({ text }) => text));
      }),
    );
  });

  it("holds across full chunks", () => {
    const store = new Store();
    const length = MAX_CHUNK_ROWS * 2 + 5;
    const entries = Array.from({ length }, (_, index) => ({ text: `${index}`, time: BigInt(length - index) }));
    fill(store, streamOf("a"), entries);
    expect(store.chunks).toHaveLength(3);
    expect(texts(store)).toEqual(entries.map(({ text }) => text).reverse());
  });

  it("gives the lines ahead of an input's first time that time, and leaves other inputs without", () => {
    const store = new Store();
    const [timed, plain] = [streamOf("timed"), streamOf("plain")];
    fill(store, plain, [{ text: "never", time: null }]);
    fill(store, timed, [{ text: "banner", time: null }]);
    allRows(store);
    fill(store, streamOf("other"), [{ text: "earlier", time: 5n }]);
    fill(store, timed, [{ text: "first", time: 7n }]);
    expect(allRows(store).map(({ text, time }) => [text, time])).toEqual([
      ["never", null],
      ["earlier", 5n],
      ["banner", 7n],
      ["first", 7n],
    ]);
  });
});

describe("refs", () => {
  it("name each row once and find it again, also among rows that share a time and a line", () => {
    fc.assert(
      fc.property(arrivals, fc.boolean(), (batches, numbered) => {
        const store = new Store();
        const streams = ["a", "b", "c"].map((key) => streamOf(key, {}, numbered));
        for (const [line, { stream, times }] of batches.entries()) {
          const entries = times.map((time) => ({ time, line, text: "same" }));
          fill(store, streams[stream]!, entries);
        }
        const refs = allRows(store).map(({ ref }) => ref);
        const places = refs.map((ref) => placeOfRef(store, ref)!);
        expect(new Set(refs).size).toBe(store.mark);
        expect(places.map(({ chunk, row }) => refOf(store, chunk, row))).toEqual(refs);
      }),
    );
  });

  it("do not depend on how much of a container's log was loaded", () => {
    const refOfLast = (times: bigint[]) => {
      const store = new Store();
      const entries = times.map((time) => ({ time, text: "x" }));
      fill(store, streamOf("container", {}, false), entries);
      return allRows(store).at(-1)!.ref;
    };
    expect(refOfLast([1n, 2n, 9n, 9n])).toBe(refOfLast([9n, 9n]));
  });

  it("keep the form that links hold", () => {
    const store = new Store();
    fill(store, streamOf("/var/log/app.log"), [{ text: "x", time: joinNanos(1768435200053, 7), line: 12 }]);
    expect(allRows(store)[0]!.ref).toMatchInlineSnapshot(`"1768435200053.7.15br7rs.12.0"`);
    expect(placeOfRef(store, "not a ref")).toBeNull();
  });
});

describe("rows", () => {
  it("come back with their extras, digits and custom levels", () => {
    const store = new Store();
    const stream = streamOf("a", { file: "a" });
    const extras = { attributes: { id: new ExactNumber("9007199254740993") }, structured: true as const };
    fill(store, stream, [{ text: "plain 😀" }]);
    fill(store, stream, [{ text: '{"a":1}', extras, level: "audit" }]);
    fill(store, stream, [{ text: "after" }]);
    expect(allRows(store)).toMatchObject([
      { body: "plain 😀", extras: {}, columns: { file: "a", line: 1 } },
      { body: { a: 1 }, extras, severity: "audit" },
      { body: "after", extras: {}, severity: "UNKNOWN" },
    ]);
  });
});

describe("eviction", () => {
  const fillSeconds = (store: Store) => {
    const stream = streamOf("a");
    for (let second = 0; second < 40; second++) {
      const entry = { text: "x".repeat(1000), time: joinNanos(second * 1000) };
      fill(store, stream, Array(300).fill(entry));
    }
  };

  it("keeps the newest rows within the budget, counts the rest and says from when it is complete", () => {
    const store = new Store(4_000_000);
    fillSeconds(store);
    const rows = allRows(store);
    const { rows: lost, completeFrom } = store.evicted!;
    expect(store.memoryBytes).toBeLessThan(4_000_000);
    expect(rows.length + lost).toBe(12_000);
    expect(rows.at(-1)!.time).toBe(joinNanos(39_000));
    expect(completeFrom).toBe(rows[0]!.time! - joinNanos(999));
  });

  it("gives up rows later than the range first", () => {
    const store = new Store(4_000_000, 5000);
    fillSeconds(store);
    expect(store.clipped).toBe(true);
    expect(store.evicted).toBeNull();
    expect(allRows(store).filter(({ time }) => time! < joinNanos(5000))).toHaveLength(1500);
  });
});

it.each([
  ["is of unknown size", 0, true],
  ["will fit", 3e6, false],
  ["outgrows its estimate", 1e6, true],
  ["will not fit", 1e9, true],
])("a log that %s, expected to take %d bytes, spills: %s", async (_, expectedBytes, spills) => {
  const disk = memoryDisk(undefined, { heldBytes: 1e6, keptBytes: 0, cachedBytes: 0 });
  const store = Object.assign(new Store(undefined, undefined, { disk }), { expectedBytes });
  const stream = streamOf("a");
  for (let time = 0n; time < 20n; time++) fill(store, stream, [{ text: "x".repeat(100_000), time }]);
  await new Promise((resolve) => setTimeout(resolve));
  expect(store.spill!.usedBytes > 0).toBe(spills);
});
