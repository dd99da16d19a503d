import { expect, test } from "vitest";
import { SharedAnswer } from "./shared-answer.ts";

function sharedAnswer() {
  const runs: { signal: AbortSignal; resolve(value: number): void; reject(error: Error): void }[] = [];
  const shared = new SharedAnswer<number>(
    (signal) => new Promise((resolve, reject) => runs.push({ signal, resolve, reject })),
  );
  return { shared, runs };
}

test("one asker giving up leaves the query running for another", async () => {
  const { shared, runs } = sharedAnswer();
  const [leaving, staying] = [new AbortController(), new AbortController()];
  const answers = [shared.get(leaving.signal), shared.get(staying.signal)];
  leaving.abort();
  await expect(answers[0]).rejects.toMatchObject({ name: "AbortError" });
  expect(runs.map(({ signal }) => signal.aborted)).toEqual([false]);
  runs[0]!.resolve(7);
  expect([await answers[1], await shared.get(staying.signal), runs.length]).toEqual([7, 7, 1]);
});

test("a query that was cancelled or failed runs again for the next asker", async () => {
  const { shared, runs } = sharedAnswer();
  const [leaving, staying] = [new AbortController(), new AbortController()];
  const cancelled = shared.get(leaving.signal);
  leaving.abort();
  await expect(cancelled).rejects.toThrow();
  const failed = shared.get(staying.signal);
  runs[1]!.reject(new Error("down"));
  await expect(failed).rejects.toThrow("down");
  void shared.get(staying.signal);
  expect(runs.map(({ signal }) => signal.aborted)).toEqual([true, false, false]);
});
