import fc from "fast-check";
import { expect, it, onTestFinished } from "vitest";
import { parseField } from "../language/parse-fields.ts";
import { parsePlan } from "../language/stages/parse-plan.ts";
import { splitStages } from "../language/stages/plan.ts";
import { planEntry, planText } from "../language/testing/plans.ts";
import { CLOCK } from "../language/testing/rows.ts";
import type { Filter, Order, SearchStep } from "../model/dataset.ts";
import type { Disk } from "../model/disk.ts";
import type { Row } from "../model/row.ts";
import { ALL_TIME, floorToMs, joinNanos } from "../model/time.ts";
import { runChunkJob } from "../search/chunk-job.ts";
import { type CrewThread, installCrew } from "../search/crew.ts";
import { levelColumnOf } from "../store/batches.ts";
import { Store } from "../store/store.ts";
import { allRows, fill, streamOf, type TestEntry } from "../store/testing/fill.ts";
import { memoryDisk } from "../store/testing/memory-disk.ts";
import { ColumnScope } from "./column-scope.ts";
import { runRowStages } from "./row-stages.ts";
import { StoreDataset } from "./store-dataset.ts";

const { signal } = new AbortController();
/** The disk opens in the background. */
const opened = () => new Promise((resolve) => setImmediate(resolve));
const storeOn = (disk?: Disk, budgetBytes?: number) => new Store(budgetBytes, undefined, { disk });
const plain = (rows: Row[]) => rows.map(({ parser, ...row }) => row);

function planOf(text: string) {
  const { filter: query, stages } = parsePlan(text, []);
  const { rowStages, group } = splitStages(stages);
  const filter: Filter = { query, stages: rowStages, range: ALL_TIME, clock: CLOCK };
  return { filter, group };
}

const entry = fc.tuple(planEntry, fc.nat(9)).map(
  ([own, odd]): TestEntry => ({
    ...own,
    ...(odd === 0 && { time: null }),
    ...(odd === 1 && { level: "audit", extras: { attributes: { k: "é" } } }),
  }),
);
const arrivals = fc.array(
  fc.record({ stream: fc.nat(3), entries: fc.array(entry, { minLength: 1, maxLength: 30 }), asks: fc.boolean() }),
  { minLength: 2, maxLength: 8, size: "max" },
);

async function answersOf(dataset: StoreDataset, text: string) {
  const { filter, group } = planOf(text);
  const selection = dataset.select(filter);
  const rows = await selection.rows("newest", 0, 1000, signal);
  const extent = await selection.extent(signal);
  const edges = extent ? [floorToMs(extent.from!), floorToMs(extent.from!) + 1, floorToMs(extent.to!) + 1] : [];
  const ref = rows[rows.length >> 1]?.ref ?? "";
  return {
    rows: plain(rows),
    extent,
    index: await selection.indexOf("oldest", ref, signal),
    error: await selection.nextError("oldest", 0, 1, signal),
    context: plain(await dataset.context({ ref, before: 3, after: 3, sameStream: false }, signal)),
    levels: await selection.buckets(edges, parseField("severity"), 2, signal),
    keys: await selection.buckets(edges, parseField("k"), 2, signal),
    patterns: await selection.values(parseField("pattern"), 5, "", signal),
    table: group && (await selection.aggregate(group.aggregation, signal)),
  };
}

it("answers from the disk as from memory, also when the disk fills up or questions come between rows", async () => {
  let spilled = 0;
  const rooms = fc.oneof(fc.constant(Infinity), fc.nat(6000));
  const property = fc.asyncProperty(planText, arrivals, rooms, async (text, batches, roomBytes) => {
    const streams = [0, 1, 2, 3].map((at) => streamOf(`file ${at}`, {}, at < 2));
    const datasets = [storeOn(), storeOn(memoryDisk(roomBytes))].map((store) => new StoreDataset(store, []));
    const [held, onDisk] = datasets as [StoreDataset, StoreDataset];
    const compare = async () => expect(await answersOf(onDisk, text)).toEqual(await answersOf(held, text));
    for (const { stream, entries, asks } of batches) {
      // A stream of its own makes a chunk of its own, so that both stores add up sums in the same order.
      const own = { ...streams[stream]! };
      for (const { store } of datasets) fill(store, own, entries);
      await opened();
      if (asks) await compare();
    }
    for (const { store } of datasets) {
      const chunk = store.chunks[0]!;
      store.setLevels(chunk, levelColumnOf(Array(chunk.length).fill("FATAL")));
    }
    await compare();
    spilled += onDisk.store.chunks.filter(({ isSpilled }) => isSpilled).length;
  });
  await fc.assert(property, { numRuns: 80 });
  expect(spilled).toBeGreaterThan(150);
});

it("answers as one thread does when others get chunks, and when they fail", async () => {
  let [jobs, failsAt] = [0, 0];
  const thread: CrewThread = {
    run: async (job) => (++jobs === failsAt ? null : structuredClone(runChunkJob(structuredClone(job)))),
    close() {},
  };
  onTestFinished(() => installCrew(undefined));
  const chunks = fc.array(fc.array(entry, { minLength: 1, maxLength: 3 }), { minLength: 16, maxLength: 20 });
  const queries = fc.constantFrom("", "n > 1", "k = 7 or a", "not m", "severity = audit", "n != 9007199254740993");
  const property = fc.asyncProperty(queries, planText, chunks, fc.nat(9), async (query, plan, files, failing) => {
    const text = `${query} ${plan.slice(plan.indexOf("|"))}`;
    const [held, shared] = [storeOn(), storeOn(memoryDisk())];
    for (const store of [held, shared]) for (const entries of files) fill(store, streamOf("file"), entries);
    await opened();
    const expected = await answersOf(new StoreDataset(held, []), text);
    failsAt = jobs + failing;
    installCrew({ size: 2, start: () => thread, worthIt: { chunkMs: 0, totalMs: 0, coldChunks: 0 } });
    const dataset = new StoreDataset(shared, []);
    await dataset.search(planOf(text).filter, "newest", () => {}, signal);
    expect(await answersOf(dataset, text)).toEqual(expected);
  });
  await fc.assert(property, { numRuns: 50 });
  expect(jobs).toBeGreaterThan(200);
});

it("finds the first rows of a sort in batches as it does at once", async () => {
  const sorts = fc.constantFrom("n", "-n", "k, -time", "time", "-time, m", "msg");
  const property = fc.asyncProperty(sorts, fc.integer({ min: 1, max: 5 }), arrivals, async (keys, count, batches) => {
    const store = new Store();
    for (const { stream, entries } of batches) fill(store, streamOf(`file ${stream}`), entries);
    const dataset = new StoreDataset(store, []);
    const matches = await dataset.select(planOf("").filter).matches(signal);
    const { stages } = planOf(`| sort ${keys} | head ${count}`).filter;
    const scope = new ColumnScope(CLOCK, dataset.patterns.column);
    const idsOf = async (atOnce: number) =>
      (await runRowStages(store, matches, stages!, scope, signal, atOnce)).sorted?.ids;
    expect(await idsOf(6)).toEqual(await idsOf(1e6));
  });
  await fc.assert(property);
});

/** A batch of 200 kB for each second. */
async function fillSeconds(store: Store, from: number, to: number): Promise<void> {
  const stream = store.chunks[0]?.stream ?? streamOf("a");
  for (let second = from; second < to; second++) {
    const time = joinNanos(second * 1000);
    const entries = Array.from({ length: 200 }, (_, at) => ({ text: `${second}.${at} `.padEnd(999, "x"), time }));
    fill(store, stream, entries);
    await opened();
  }
}

const firstWords = (store: Store) => allRows(store).map(({ text }) => text.split(" ")[0]);
const wordsOf = (from: number, to: number) =>
  Array.from({ length: (to - from) * 200 }, (_, at) => `${from + Math.floor(at / 200)}.${at % 200}`);
const LARGE = { heldBytes: 1e9, keptBytes: 1e9, cachedBytes: 1e9 };

it("holds five times its budget whole, within the budget", async () => {
  const store = storeOn(memoryDisk(Infinity, LARGE), 4e6);
  await fillSeconds(store, 0, 100);
  expect(store.memoryBytes).toBeLessThan(4e6);
  expect(firstWords(store)).toEqual(wordsOf(0, 100));
  expect(store.evicted).toBeNull();
});

it("loses no row to a budget that is smaller than what it reads back", async () => {
  const store = storeOn(memoryDisk(Infinity, LARGE), 1e6);
  await fillSeconds(store, 0, 10);
  await new StoreDataset(store, []).select(planOf("word").filter).count(signal);
  await fillSeconds(store, 10, 12);
  expect(firstWords(store)).toEqual(wordsOf(0, 12));
});

it("keeps the newest rows of memory and disk together once the disk is full, and says why", async () => {
  const store = storeOn(memoryDisk(6e6, LARGE), 4e6);
  await fillSeconds(store, 0, 100);
  const { rows, completeFrom } = store.evicted!;
  expect(store.spill!.problem).toBe("the disk is full");
  expect(rows / 200).toBeLessThan(65);
  expect(store.memoryBytes).toBeLessThan(4e6);
  expect(firstWords(store)).toEqual(wordsOf(rows / 200, 100));
  expect(completeFrom).toBe(joinNanos((rows / 200 - 1) * 1000 + 1));
});

it("evicts where the disk cannot be opened", async () => {
  const store = storeOn({ open: () => Promise.reject(new Error("no storage")) }, 4e6);
  await fillSeconds(store, 0, 40);
  expect(store.spill!.problem).toBe("no storage");
  expect(firstWords(store)).toEqual(wordsOf(store.evicted!.rows / 200, 40));
});

it("refuses to read rows whose room on disk has gone to others", async () => {
  const store = storeOn(memoryDisk(3e6, LARGE), 4e6);
  await fillSeconds(store, 0, 20);
  const selection = new StoreDataset(store, []).select(planOf("").filter);
  expect(await selection.rows("oldest", 0, 1, signal)).toHaveLength(1);
  await fillSeconds(store, 20, 60);
  await expect(selection.rows("oldest", 0, 1, signal)).rejects.toThrow(/dropped meanwhile/);
});

it.each<Order>(["newest", "oldest"])("a long search shows the %s matches first, and can be stopped", async (order) => {
  const store = storeOn(memoryDisk());
  await fillSeconds(store, 0, 20);
  const dataset = new StoreDataset(store, []);
  const { filter } = planOf('".7 "');
  const steps: SearchStep[] = [];
  const stop = new AbortController();
  const onStep = (step: SearchStep) => steps.push(step) === 3 && stop.abort();
  await expect(dataset.search(filter, order, onStep, stop.signal, { first: 0, later: 0 })).rejects.toThrow(/abort/);
  expect(steps.map(({ share }) => share)).toEqual([0.1, 0.2, 0.3]);
  const rowsOf = async (asked: Filter) => plain(await dataset.select(asked).rows(order, 0, 100, signal));
  expect(await rowsOf({ ...filter, searched: steps[2]!.searched })).toEqual((await rowsOf(filter)).slice(0, 6));
});
