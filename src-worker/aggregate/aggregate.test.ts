import fc from "fast-check";
import { expect, it } from "vitest";
import { aggregateRows, evaluatePlan } from "../language/stages/evaluate.ts";
import { parsePlan } from "../language/stages/parse-plan.ts";
import { splitStages } from "../language/stages/plan.ts";
import { PLAN_ZONES, planEntry, planText } from "../language/testing/plans.ts";
import { CLOCK } from "../language/testing/rows.ts";
import { ALL_TIME } from "../model/time.ts";
import { Store } from "../store/store.ts";
import { allRows, fill, streamOf } from "../store/testing/fill.ts";
import { StoreDataset } from "./store-dataset.ts";

const { signal } = new AbortController();

function run(store: Store, text: string, clock = CLOCK) {
  const { filter: query, stages } = parsePlan(text, []);
  const { rowStages, group } = splitStages(stages);
  const selection = new StoreDataset(store, []).select({ query, stages: rowStages, range: ALL_TIME, clock });
  return { selection, query, rowStages, group };
}

it("gives the rows and the groups that the plain evaluator gives, however the rows fall into chunks", async () => {
  const chunks = fc.array(fc.array(planEntry, { minLength: 1, maxLength: 12, size: "max" }), { maxLength: 4 });
  const property = fc.asyncProperty(planText, chunks, fc.constantFrom(...PLAN_ZONES), async (text, files, timeZone) => {
    const store = new Store();
    for (const [at, entries] of files.entries()) fill(store, streamOf(`file ${at}`), entries);
    const clock = { ...CLOCK, timeZone };
    const { selection, query, rowStages, group } = run(store, text, clock);
    const { rows, kind } = evaluatePlan({ filter: query, stages: rowStages }, allRows(store), clock);
    const refs = rows.map(({ ref }) => ref);
    expect((await selection.rows("oldest", 0, 100, signal)).map(({ ref }) => ref)).toEqual(refs);
    const newest = (await selection.rows("newest", 0, 100, signal)).map(({ ref }) => ref);
    expect(newest).toEqual(kind === "sorted" ? refs : refs.toReversed());
    if (!group) return;
    const expected = aggregateRows(
      rows.toSorted((a, b) => a.age - b.age),
      group.aggregation,
      clock,
    );
    expect(await selection.aggregate(group.aggregation, signal)).toEqual(expected);
  });
  await fc.assert(property, { numRuns: 1200 });
});

it("refuses more groups than the memory budget has room for, and names the limit", async () => {
  const store = new Store(2 * 2 ** 20);
  fill(
    store,
    streamOf("ids"),
    Array.from({ length: 8000 }, (_, id) => ({ text: `id=u${id}` })),
  );
  const table = (text: string) => {
    const { selection, group } = run(store, text);
    return selection.aggregate(group!.aggregation, signal);
  };
  await expect(table("| stats count() by id")).rejects.toThrow(
    /more than the limit of [\d,]+ groups that the memory budget of 2 MB leaves room for/,
  );
  expect((await table("| top 2 id")).rows).toEqual([
    ["u0", 1],
    ["u1", 1],
  ]);
});
