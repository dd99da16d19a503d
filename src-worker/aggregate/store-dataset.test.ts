import { expect, test } from "vitest";
import { parseQuery } from "../language/parse-query.ts";
import { ALL_TIME } from "../model/time.ts";
import { levelColumnOf } from "../store/batches.ts";
import { Store } from "../store/store.ts";
import { fill, streamOf } from "../store/testing/fill.ts";
import { StoreDataset } from "./store-dataset.ts";

const { signal } = new AbortController();

function opened() {
  const store = new Store();
  const stream = streamOf("api", { status: "running" });
  const dataset = new StoreDataset(store, ["status"]);
  const count = (query: string, nowMs = 0) => {
    const filter = { query: parseQuery(query, ["status"]), range: ALL_TIME, clock: { nowMs, timeZone: "UTC" } };
    return dataset.select(filter).count(signal);
  };
  return { store, stream, count };
}

test("an answer follows every way in which held rows change, and the store's state changes only then", async () => {
  const { store, stream, count } = opened();
  fill(store, stream, [{ text: "first", time: null }]);
  const changes: [query: string, change: () => void, expected: number][] = [
    ["time > 1000", () => fill(store, stream, [{ text: "second", time: 5_000_000_000n }]), 2],
    ["severity = ERROR", () => store.setLevels(store.chunks[0]!, levelColumnOf(["ERROR", "INFO"])), 1],
    ["status = exited", () => Object.assign(stream, { columns: { status: "exited" } }), 2],
  ];
  for (const [query, change, expected] of changes) {
    const { state } = store;
    expect(await count(query)).toBe(0);
    expect(store.state).toBe(state);
    change();
    expect(store.state).not.toBe(state);
    expect(await count(query)).toBe(expected);
  }
});

test("an answer follows the clock wherever the query reads it", async () => {
  const { store, stream, count } = opened();
  fill(store, stream, [{ text: '{"due":"1970-01-01T00:01:00Z"}', time: 60_000_000_000n }]);
  for (const query of ["time > ago(1m)", "time > -1m", "not due < ago(1m)"]) {
    expect([await count(query, 100_000), await count(query, 200_000)], query).toEqual([1, 0]);
  }
});
