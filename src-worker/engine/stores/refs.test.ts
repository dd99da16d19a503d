import { expect, test } from "vitest";
import { StoreDataset } from "../../aggregate/store-dataset.ts";
import { batchOf } from "../../model/entries.ts";
import { ALL_TIME } from "../../model/time.ts";
import { levelColumnOf } from "../../store/batches.ts";
import { Store } from "../../store/store.ts";
import { heldRef, withContentRefs } from "./refs.ts";

const { signal } = new AbortController();

async function holding(texts: string[], offset = 0) {
  const store = new Store();
  const extras = { attributes: { order: 7 } };
  store.append(
    { origin: { key: "loki", rank: 0, numbered: false }, columns: { app: "web", origin: "web" } },
    batchOf(texts.map((text, index) => ({ text, time: 1768435200000000123n, line: index + 1, extras }))),
    levelColumnOf(texts.map(() => "INFO")),
  );
  const dataset = new StoreDataset(store, []);
  const filter = { query: { type: "and" as const, terms: [] }, range: ALL_TIME, clock: { nowMs: 0, timeZone: "UTC" } };
  const rows = await dataset.select(filter).rows("oldest", offset, 10, signal);
  return { dataset, rows, refs: (await withContentRefs(dataset, rows, signal)).map(({ ref }) => ref) };
}

test("a link to a store's row keeps its form, whichever neighbours were sent and wherever a page starts", async () => {
  const frozen = ["1768435200000.123.2khyxm.1.0", "1768435200000.123.2khyxm.1.1"];
  expect((await holding(["paid", "paid"])).refs).toEqual(frozen);
  const { dataset, rows, refs } = await holding(["paid", "other", "paid"], 2);
  expect(refs).toEqual([frozen[1]]);
  expect(await heldRef(dataset, frozen[1]!, signal)).toBe(rows[0]!.ref);
  expect(await heldRef(dataset, frozen[1]!.replace(/1$/, "2"), signal)).toBeNull();
});
