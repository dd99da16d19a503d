import { expect, it, onTestFinished, vi } from "vitest";
import { HIDDEN_PATTERN } from "../../model/source/withheld.ts";
import { allRows } from "../../store/testing/fill.ts";
import { histogram } from "../answers/histogram.ts";
import type { LineSession } from "../line-session.ts";
import { filterOf } from "../session.ts";
import { container, drive, lines, signal, viewOf } from "../testing/open-engine.ts";

const texts = (session: LineSession) => allRows(session.store).map(({ text }) => text);
const count = (session: LineSession, query: string, asOf?: number) =>
  session.select(filterOf(session, viewOf(query, { asOf }))).count(signal);

it("shows a preview first, and each row once when the full stream has come", async () => {
  const session = await drive(false, async function* (session) {
    yield container("api");
    yield container("api tail", { previewOf: "api" });
    yield lines("api tail", [3, "c"], [4, "d"]);
    yield { type: "end", key: "api tail" };
    expect(texts(session)).toEqual(["c", "d"]);
    const previewRef = allRows(session.store).at(-1)!.ref;
    yield lines("api", [1, "a"], [2, "b"], [3, "c"], [4, "d"]);
    yield { type: "end", key: "api" };
    expect(allRows(session.store).at(-1)!.ref).toBe(previewRef);
  });
  expect(texts(session)).toEqual(["a", "b", "c", "d"]);
});

it("reports one failing stream, keeps its preview and shows the others", async () => {
  const session = await drive(false, async function* () {
    yield container("api");
    yield container("db");
    yield container("db tail", { previewOf: "db" });
    yield lines("db tail", [9, "last words"]);
    yield { type: "end", key: "db tail" };
    yield { type: "problem", key: "db", message: "db cannot be read" };
    yield { type: "end", key: "db" };
    yield lines("api", [1, "fine"]);
  });
  expect(texts(session)).toEqual(["fine", "last words"]);
  expect(session.status()).toMatchObject({
    phase: "ready",
    problems: [{ stream: "db", message: "db cannot be read" }],
  });
});

it("fails for want of rows only when no stream could be read", async () => {
  const withFailure = (key, ...quiet) =>
    drive(false, async function* () {
      for (const name of ["db", ...quiet]) yield container(name);
      yield { type: "problem", key, message: "db cannot be read" };
    });
  expect((await withFailure("db", "api")).status()).toMatchObject({ phase: "ready", problems: [{ stream: "db" }] });
  await expect(withFailure("db")).rejects.toThrow("db cannot be read");
  await expect(withFailure("db (reading)")).rejects.toThrow("db cannot be read");
});

it("keeps the rows that came before Cancel", async () => {
  const session = await drive(false, async function* (session) {
    yield container("api");
    yield lines("api", [1, "kept"]);
    session.stop();
  });
  expect(session.status()).toMatchObject({ phase: "cancelled", rows: 1 });
});

it("follows once every stream has caught up, and a paused view leaves out what came later", async () => {
  await drive(true, async function* (session) {
    yield container("api");
    yield { type: "listed" };
    yield lines("api", [5, "old"]);
    expect(session.phase).toBe("loading");
    yield { type: "caught-up", key: "api" };
    expect(session.phase).toBe("following");
    const { mark } = session.status();
    yield lines("api", [6, "new"], [4, "late"]);
    yield { type: "caught-up", key: "api" };
    expect([await count(session, "", mark), await count(session, "")]).toEqual([1, 3]);
  });
});

it("keeps a group open through a pause that is shorter than recombine's flush period", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
  const recombine = { type: "recombine", combine_field: "body", is_first_entry: 'body == "A"' };
  const script = async function* (session) {
    yield container("api");
    yield { type: "caught-up", key: "api" };
    yield lines("api", [1, "A"]);
    await vi.advanceTimersByTimeAsync(4000);
    yield lines("api", [2, "b"]);
    await vi.advanceTimersByTimeAsync(4000);
    expect(texts(session)).toEqual([]);
    await vi.advanceTimersByTimeAsync(1000);
    expect(texts(session)).toEqual(["A\nb"]);
  };
  await drive(true, script, { operators: [{ ...recombine, force_flush_period: "5s" }] });
});

it("gives old rows a container's present status", async () => {
  await drive(true, async function* (session) {
    yield container("api", { columns: { status: "running" } });
    yield lines("api", [1, "x"]);
    yield { type: "caught-up", key: "api" };
    expect(await count(session, "status = exited")).toBe(0);
    yield container("api", { columns: { status: "exited" } });
    expect(await count(session, "status = exited")).toBe(1);
  });
});

it("samples a tail by whole traces, keeps errors and slow requests, and counts rows before sampling", async () => {
  const traces = Array.from({ length: 1000 }, (_, trace) => trace);
  const session = await drive(true, async function* (session) {
    await session.revise({ ...session.reading, sampling: { percent: 20, slow: { field: "ms", over: 500 } } });
    yield container("api");
    yield { type: "caught-up", key: "api" };
    for (const step of ["start", "finish"]) {
      yield lines("api", ...traces.map((id): [number, string] => [id, `level=info step=${step} trace_id=t${id} ms=1`]));
    }
    yield lines("api", ...traces.slice(0, 50).map((id): [number, string] => [id, `level=error trace_id=e${id}`]));
    yield lines("api", ...traces.slice(0, 30).map((id): [number, string] => [id, `level=info trace_id=s${id} ms=900`]));
  });
  const keptTraces = (step: string) =>
    texts(session).flatMap((text) => text.match(`${step} trace_id=(\\S+)`)?.[1] ?? []);
  expect(keptTraces("finish")).toEqual(keptTraces("start"));
  expect(keptTraces("start").length).toBeGreaterThan(150);
  expect(keptTraces("start").length).toBeLessThan(250);
  expect([await count(session, "severity = ERROR"), await count(session, "ms > 500")]).toEqual([50, 30]);

  const kept = await count(session, "");
  expect(session.status().sampled).toEqual({ kept, dropped: 2080 - kept });
  const chart = (query: string) => histogram(session, filterOf(session, viewOf(query)), "severity", 10, signal);
  expect(await chart("container_name = api")).toMatchObject({
    countsDropped: true,
    series: [{ total: 50 }, { total: 2030 }],
  });
  expect(await chart("start")).toMatchObject({ countsDropped: false, series: [{ total: keptTraces("start").length }] });
});

it("needs no masking pattern for what the gateway has masked, and refuses other lines without it", async () => {
  const read = (framing: "entries" | "container") =>
    drive(
      false,
      async function* () {
        yield container("api", { framing });
      },
      { masking: [{ text: HIDDEN_PATTERN }] },
    );
  expect((await read("entries")).status()).toMatchObject({ phase: "ready", problems: [] });
  await expect(read("container")).rejects.toThrow("Masking rule 1");
});
