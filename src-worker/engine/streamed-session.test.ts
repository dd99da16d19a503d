import fc from "fast-check";
import { expect, it } from "vitest";
import { parseField, parseFields } from "../language/parse-fields.ts";
import { parsePlan } from "../language/stages/parse-plan.ts";
import { sourceFieldsOf } from "../language/stages/plan.ts";
import { planEntry, planText } from "../language/testing/plans.ts";
import { CLOCK } from "../language/testing/rows.ts";
import { type ConnectedSource, parseSource } from "../model/source/source.ts";
import { ALL_TIME, type TimeRange } from "../model/time.ts";
import { Store } from "../store/store.ts";
import type { Stream } from "../store/stream.ts";
import { fill, streamOf, type TestEntry } from "../store/testing/fill.ts";
import { unknownInPlan } from "./answers/fields.ts";
import { remarksOnQuery } from "./answers/remarks.ts";
import { ask } from "./ask.ts";
import { LineSession } from "./line-session.ts";
import { questionOf, type Session } from "./session.ts";
import { StreamedSession, type Want } from "./streamed-session.ts";
import { signal } from "./testing/open-engine.ts";

type Steps = [stream: number, entries: TestEntry[]][];

const FIELDS = parseFields("time, severity, body, line, attributes");
/** So small that a few rows fill the buffer, and that their runs take several rounds to merge. */
const SIZES = { heldBytes: 0, windowBytes: 300, bufferBytes: 500, blockBytes: 200, mergedAtOnce: 3 };

/** The first two streams share an origin, as a container's output and errors do. */
function someStreams(): Stream[] {
  const first = streamOf("b");
  return [first, { ...first }, streamOf("a"), streamOf("c", { zone: "eu" })];
}

async function load(steps: Steps, make: (...parts: ConstructorParameters<typeof LineSession>) => LineSession) {
  const source = parseSource({}) as ConnectedSource;
  const [store, streams] = [new Store(), someStreams()];
  const reading = { sources: [source], range: ALL_TIME, scope: {}, follow: false, timeZone: "UTC" };
  const state = { problems: [], readsAny: true, bytesRead: 0, progress: null, caughtUp: false, ignoresRange: true };
  async function run(changed: () => void) {
    for (const [at, entries] of await steps) {
      fill(store, streams[at]!, entries);
      changed();
    }
  }
  const loads = () => [{ ...state, source, reconnecting: null, run }];
  const session = make({ ...reading, memoryBudgetBytes: Infinity }, store, () => {}, loads);
  await session.finished;
  return session;
}

async function bothWays(steps: Steps, query: string, want: Want, range: TimeRange = ALL_TIME) {
  const view = { query, range, clock: CLOCK };
  const planOf = (session: Session) => parsePlan(query, session.dataset.columns);
  const foresee = (session: Session) => ({
    question: questionOf(session, view),
    want: want.type === "answer" ? { ...want, fields: FIELDS } : want,
    fields: sourceFieldsOf(planOf(session)),
  });
  let blocks = 0;
  const scratch = (bytes: Uint8Array) => {
    const copy = bytes.slice();
    blocks++;
    return () => copy;
  };
  async function answer(session: Session) {
    const question = questionOf(session, view);
    const { rows, counts, error, columns } = session.status();
    const unknown = (await unknownInPlan(session, planOf(session), query, range, signal)).map(({ from }) => from);
    const facts = { rows, counts, error, columns, unknown };
    if (unknown.length > 0) return facts;
    if (want.type === "values") return [facts, await session.select(question.filter).values(want.field, 3, "", signal)];
    if (want.type === "stats") return [facts, await session.select(question.filter).stats(want.request, signal)];
    const { batches, ...rest } = await ask(session, question, { fields: FIELDS, limit: want.limit }, signal);
    const cells = [];
    for await (const batch of batches) cells.push(batch);
    return [facts, rest, cells];
  }
  const held = await load(steps, (...parts) => new LineSession(...parts));
  const streamed = await load(steps, (...parts) => new StreamedSession({ foresee, scratch, sizes: SIZES }, ...parts));
  return { held, streamed: streamed as StreamedSession, answer, blocks: () => blocks };
}

const entry = fc
  .tuple(planEntry, fc.constantFrom(undefined, undefined, { attributes: { é: 1 } }), fc.constantFrom(1, 2, undefined))
  .map(([made, extras, line]): TestEntry => ({ ...made, extras, ...(line && { line }) }));
const step = fc
  .tuple(fc.nat(3), fc.array(entry, { minLength: 1, maxLength: 8 }), fc.constantFrom(false, false, true))
  .map(([at, entries, untimed]): Steps[number] => [
    at,
    untimed ? entries.map((one) => ({ ...one, time: null })) : entries,
  ]);
/** A line may hold several entries, but belongs to one stream. */
const anySteps = fc
  .array(step, { minLength: 1, maxLength: 12, size: "max" })
  .map(
    (steps): Steps =>
      steps.map(([at, entries]) => [
        at,
        entries.map((one) => (one.line ? { ...one, line: one.line * 1000 + at } : one)),
      ]),
  );
const filterText = fc.constantFrom("", "took", "j != y | head 7", 'time > "2026-03-28T22:04:00Z"', "| eval s = n + 1");
const range = fc.constantFrom(ALL_TIME, ALL_TIME, {
  from: BigInt(Date.parse("2026-03-28T22:05:00Z")) * 10n ** 6n,
  to: null,
});
const answerWant = fc.option(fc.nat(9), { nil: undefined, freq: 2 }).map((limit): Want => ({ type: "answer", limit }));
const groupWant = fc.constantFrom<Want>(
  { type: "values", field: parseField("k") },
  { type: "stats", request: { groupBy: parseFields("j"), measure: parseField("n"), apdexThreshold: 2, limit: 2 } },
);

it("answers as a session that holds every row does", async () => {
  const asked = fc.oneof(
    fc.tuple(planText, answerWant),
    fc.tuple(filterText, fc.oneof(answerWant, answerWant, groupWant)),
  );
  const seen = { folded: 0, spilled: 0 };
  const property = fc.asyncProperty(anySteps, asked, range, async (steps, [query, want], within) => {
    const { held, streamed, answer, blocks } = await bothWays(steps, query, want, within);
    expect(await answer(streamed)).toEqual(await answer(held));
    seen.folded += Number(streamed.store.chunks.length === 0);
    seen.spilled += Number(blocks() > SIZES.mergedAtOnce);
  });
  await fc.assert(property, { numRuns: 300 });
  expect(seen.folded).toBeGreaterThan(150);
  expect(seen.spilled).toBeGreaterThan(15);
});

const numbered = (count: number, text: (at: number) => string): Steps =>
  Array.from({ length: count }, (_, at) => [0, [{ text: text(at), time: BigInt(at) }]]);

it("writes nothing out for a small limit", async () => {
  const { streamed, answer, blocks } = await bothWays(numbered(200, String), "", { type: "answer", limit: 2 });
  expect(await answer(streamed)).toMatchObject([{ rows: 200 }, { total: 200 }, [[{ 2: "198" }, { 2: "199" }]]]);
  expect(blocks()).toBe(0);
});

it("knows a field that only an early row had, suggests names and remarks on units", async () => {
  const steps = numbered(2500, (at) => (at === 1 ? "rare=1" : `took=${at}ms`));
  const query = "rare = 1 or tok = 2 or took > 5";
  const { streamed } = await bothWays(steps, query, { type: "answer" });
  const unknown = await unknownInPlan(streamed, parsePlan(query, []), query, ALL_TIME, signal);
  expect(unknown).toMatchObject([{ message: 'No row has a field "tok". Did you mean "took"?' }]);
  const remarks = await remarksOnQuery(streamed, query, ALL_TIME, signal);
  expect(remarks).toMatchObject([{ message: expect.stringContaining("took holds values with a unit") }]);
});

it("says when a late column has given a word another meaning", async () => {
  const steps: Steps = [...numbered(3, String), [3, [{ text: "late" }]]];
  expect((await bothWays(steps, "zone", { type: "answer" })).streamed.isOutdated).toBe(true);
  expect((await bothWays(steps, "late", { type: "answer" })).streamed.isOutdated).toBe(false);
});
