import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { type Engine, IDLE_STATUS, type OpenRequest, type Status } from "../../../src-worker/engine/api.ts";
import { storeWith } from "../testing/states.ts";
import { pauseTail, setRange } from "./actions.ts";
import { driveEngine } from "./drive-engine.ts";
import type { ExplorerState } from "./explorer-state.ts";
import { watchAnswer } from "./watch-answer.ts";

beforeEach(() => void vi.useFakeTimers({ now: Date.UTC(2026, 0, 15, 12) }));
afterEach(() => void vi.useRealTimers());

async function driven(state?: Partial<ExplorerState>) {
  const { store } = storeWith(state);
  const opens: OpenRequest[] = [];
  const engine = { open: async (request: OpenRequest) => void opens.push(request), cancel: async () => {} };
  const report = (status: Partial<Status>) =>
    store.setState({ status: { ...IDLE_STATUS, phase: "ready", rows: 1, ...status } });
  report({});
  driveEngine(store, engine as Engine, 1);
  await vi.advanceTimersByTimeAsync(0);
  return { store, opens, report };
}

test("a burst of typing is one history entry", () => {
  const { store, history } = storeWith();
  const { update, endTyping } = store.getState();
  for (const query of ["t", "ti", "time"]) update({ query }, "typing");
  endTyping();
  for (const query of ["timeo", "timeout"]) update({ query }, "typing");
  update({ query: "timeout" });
  update({ query: "refused" });
  expect(history).toEqual(["time", "timeout", "refused"]);
});

test("now moves when a range is chosen or refreshed, and not when the query changes", async () => {
  const { store, opens } = await driven();
  const { range } = store.getState().view!;
  await vi.advanceTimersByTimeAsync(60_000);
  store.getState().update({ query: "timeout" });
  expect(store.getState().view).toMatchObject({ query: "timeout", range });
  expect(opens).toHaveLength(1);

  store.getState().reload();
  setRange(store, "now-5m", "now");
  expect(opens.map(({ range: { to }, reload }) => [to! - range.to!, reload])).toEqual([
    [0n, false],
    [60_000_000_000n, true],
    [60_000_000_000n, false],
  ]);
});

test("a live view's start moves on without reading again, and stops while paused", async () => {
  const { store, opens, report } = await driven({ live: true });
  report({ phase: "following", mark: 7 });
  const start = store.getState().view!.range.from!;
  await vi.advanceTimersByTimeAsync(10_000);
  pauseTail(store, "user");
  await vi.advanceTimersByTimeAsync(60_000);
  expect(store.getState().view).toMatchObject({ asOf: 7, range: { from: start + 10_000_000_000n, to: null } });
  expect(opens).toMatchObject([{ follow: true }]);
});

test("a new question aborts the call under way, but new rows let it finish and are asked about after", async () => {
  const { store, report } = await driven();
  const calls: { query: string; signal: AbortSignal; finish(): void }[] = [];
  const answers: unknown[] = [];
  watchAnswer(
    store,
    ({ query }, signal) => new Promise((resolve) => calls.push({ query, signal, finish: () => resolve(query) })),
    100,
    (outcome) => answers.push("data" in outcome && [outcome.data, outcome.revision]),
  );
  store.getState().update({ query: "a" });
  for (const revision of [1, 2, 3]) report({ phase: "loading", revision });
  expect(calls.map(({ query, signal }) => [query, signal.aborted])).toEqual([
    ["", true],
    ["a", false],
  ]);

  for (const call of calls) call.finish();
  await vi.advanceTimersByTimeAsync(400);
  calls[2]!.finish();
  await vi.advanceTimersByTimeAsync(1000);
  expect(answers).toEqual([
    ["a", 0],
    ["a", 3],
  ]);
  expect(calls).toHaveLength(3);
});
