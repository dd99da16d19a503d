import fc from "fast-check";
import { expect, it } from "vitest";
import { StoreDataset } from "../../aggregate/store-dataset.ts";
import { aggregateRows } from "../../language/stages/evaluate.ts";
import { parsePlan } from "../../language/stages/parse-plan.ts";
import { splitStages } from "../../language/stages/plan.ts";
import { keyOf } from "../../language/stages/values.ts";
import { planEntry } from "../../language/testing/plans.ts";
import { CLOCK } from "../../language/testing/rows.ts";
import type { Table } from "../../model/plan.ts";
import { ALL_TIME, floorToMs, joinNanos } from "../../model/time.ts";
import { Store } from "../../store/store.ts";
import { allRows, fill, streamOf, type TestEntry } from "../../store/testing/fill.ts";
import { signal } from "../testing/open-engine.ts";
import { Tally } from "./tally.ts";

const aggregationOf = (text: string) => splitStages(parsePlan(text, []).stages).group!.aggregation;

function storeOf(entries: TestEntry[]): Store {
  const store = new Store();
  fill(store, streamOf("log"), entries);
  return store;
}

const selectAll = (entries: TestEntry[]) =>
  new StoreDataset(storeOf(entries), []).select({ query: parsePlan("", []).filter, range: ALL_TIME, clock: CLOCK });

const aggregate = fc.oneof(
  fc.constantFrom("count()", "count_if(n > 2)"),
  fc
    .tuple(
      fc.constantFrom("sum", "avg", "min", "max", "median", "p95", "count", "dc"),
      fc.constantFrom("n", "m", "k", "coalesce(n, m)", "k|len"),
    )
    .map(([name, of]) => `${name}(${of})`),
);

it("gives each window what the plain evaluator gives, in whatever batches and order the rows come", async () => {
  const entry = fc.tuple(planEntry, fc.nat(5999)).map(([one, ms]) => ({ ...one, time: joinNanos(ms) }));
  const batches = fc.array(fc.array(entry, { minLength: 1, maxLength: 10 }), { maxLength: 4 });
  const text = fc
    .tuple(fc.array(aggregate, { minLength: 1, maxLength: 3 }), fc.constantFrom("", " by j", " by k, severity"))
    .map(([all, by]) => `| stats ${all.map((one, at) => `${one} as f${at}`).join(", ")}${by}`);
  const texts = ({ rows, rowsIn }: Table) => ({ rows: rows.map((cells) => cells.map(keyOf)), rowsIn });
  const property = fc.asyncProperty(text, batches, fc.nat(3), async (query, all, second) => {
    const aggregation = aggregationOf(query);
    const tally = new Tally(aggregation, 1000);
    for (const batch of all) {
      tally.keep(0);
      await tally.add(selectAll(batch), signal);
    }
    const [fromMs, toMs] = [second * 1000, second * 1000 + 3000];
    tally.keep(fromMs, toMs);
    const within = allRows(storeOf(all.flat())).filter(
      ({ time }) => floorToMs(time!) >= fromMs && floorToMs(time!) < toMs,
    );
    expect(texts(tally.table(fromMs, toMs))).toEqual(texts(aggregateRows(within, aggregation, CLOCK)));
  });
  await fc.assert(property, { numRuns: 300 });
});

it("takes first and last by slice, and a percentile to four digits", async () => {
  const tally = new Tally(aggregationOf("| stats first(n), last(n), p99(n)"), 1000);
  await tally.add(selectAll([{ text: "n=123456", time: joinNanos(1500) }]), signal);
  await tally.add(selectAll([{ text: "n=7", time: joinNanos(500) }]), signal);
  expect(tally.table(0, 2000).rows[0]!.map(Number)).toEqual([7, 123456, 123500]);
});
