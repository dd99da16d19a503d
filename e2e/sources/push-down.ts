import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { storeRequestSchema } from "../../server/backends/stores/request-schema.ts";
import { eventually, NEVER, numbered, sourceOf, TRUSTED } from "../../server/backends/testing/recording.ts";
import { servedFeed } from "../../server/streams/socket.ts";
import { facet } from "../../src-worker/engine/answers/fields.ts";
import { histogram } from "../../src-worker/engine/answers/histogram.ts";
import { filterOf, type Reading, type Session } from "../../src-worker/engine/session.ts";
import { StoreSession } from "../../src-worker/engine/stores/store-session.ts";
import { printQuery } from "../../src-worker/language/print.ts";
import {
  condition,
  fieldRef,
  logLine,
  query,
  scalar,
  textTerm,
} from "../../src-worker/language/testing/arbitraries.ts";
import type { Feed } from "../../src-worker/model/feed.ts";
import { valueToText } from "../../src-worker/model/json.ts";
import type { Row } from "../../src-worker/model/row.ts";
import { ALL_TIME, floorToMs, joinNanos } from "../../src-worker/model/time.ts";
import type { Shelf, StoredLine } from "../support/stores.ts";
import { cells, START } from "./conformance.ts";

/** A store that is asked as if its range were too large to read must answer as one whose rows were all read. */

const FIRST = joinNanos(floorToMs(START));
const RANGE = { from: FIRST - joinNanos(1234), to: FIRST + joinNanos(601_777) };
const clock = { nowMs: Date.now(), timeZone: "Asia/Kolkata" };

interface Opening extends Partial<Reading> {
  fewRows?: number;
  previews?: boolean;
  isCancelled?: boolean;
  /** Called before each piece of rows is passed on. */
  beforeRows?(): unknown;
}

export async function openStore(
  document: object,
  { fewRows = 0, previews = false, isCancelled, beforeRows, ...changes }: Opening = {},
) {
  const source = sourceOf(document);
  const traffic = { rows: 0, open: 0 };
  const feed: Feed = async function* (request, signal) {
    storeRequestSchema.parse(request.store);
    traffic.open++;
    try {
      for await (const event of servedFeed(source, TRUSTED)(request, signal)) {
        if (event.type === "data") await beforeRows?.();
        if (event.type === "data") traffic.rows += event.bytes.filter((byte) => byte === 10).length;
        yield event;
      }
    } finally {
      traffic.open--;
    }
  };
  const reading = {
    sources: [source],
    range: RANGE,
    scope: {},
    follow: false,
    timeZone: "UTC",
    memoryBudgetBytes: 2 ** 30,
  };
  const session = new StoreSession({ ...reading, ...changes }, feed, { changed: () => {}, previews, fewRows });
  if (isCancelled) session.stop();
  await session.finished;
  return { session, traffic };
}

const filterFor = (session: Session, text: string) => filterOf(session, { query: text, range: RANGE, clock });
const select = (session: Session, text: string) => session.select(filterFor(session, text));
const named = (rows: Row[]) => rows.map(({ ref, text }) => `${ref} ${text}`);
const matches = async (session: Session, text: string) =>
  named(await select(session, text).rows("oldest", 0, 1e6, NEVER)).sort();
const messages = ({ problems }: Session) => problems.map(({ message }) => message);

const LEVELS = ["info", "INFO", "Warning", "info", "error"];
const MANY = 6000;

/** Some lie exactly on the edges of buckets, and 1,700 share one nanosecond. */
function manyLines(): StoredLine[] {
  return numbered(MANY).map((text, index) => ({
    text: index % 100 === 7 ? `${text} ReadTimeoutError` : text,
    time:
      FIRST -
      (FIRST % joinNanos(1000)) +
      joinNanos(100 * (index >= 1000 && index < 2700 ? 1000 : index), index % 2 && index > 2700 ? 999_999 : 0),
    app: ["web", "web", "cart"][index % 3]!,
    fields: { level: LEVELS[index % 5]!, status: String([200, 200, 404, 503][index % 4]) },
  }));
}

export function describePushDown(newShelf: () => Promise<Shelf>): void {
  test("generated queries find the same rows when they are pushed down", async () => {
    const disguised = [
      "ti\x1b[31mmeout",
      "\x1b[31mext",
      String.raw`{"m":"\u0074imeout"}`,
      `${"x".repeat(250)}timeout${"y".repeat(9)}`,
    ];
    const texts = [...disguised, ...fc.sample(logLine, 300).filter((line) => !/[\r\n\0]/.test(line) && line.trim())];
    const values = fc.sample(scalar, 2 * texts.length).map((value) => valueToText(value).replaceAll("\0", ""));
    const shelf = await newShelf();
    await shelf.add(
      texts.map((text, index) => ({
        text,
        time: FIRST + joinNanos(index >> 1),
        app: values[index]?.match(/^[ -~]+$/)?.[0] ?? "web",
        fields: index % 3 > 0 && values[texts.length + index] ? { b: values[texts.length + index]! } : undefined,
      })),
    );
    const { session: all } = await openStore(shelf.source, { fewRows: 1e6 });
    const own = fieldRef(fc.constantFrom(["app"], ["b"], ["origin"], ["body"], ["message"]), null);
    const queries = fc
      .sample(query(fc.oneof(textTerm, condition(), condition(own), condition(own))), 90)
      .map(printQuery);
    const typed = [
      "timeout",
      "not timeout",
      "1mext",
      "not 1mext",
      "b > 1",
      "b <= 9",
      "b = 10",
      "b != 1",
      "a = 10",
      '"k"',
      'not "k"',
    ];
    let narrowed = 0;
    for (const text of [...typed, ...queries]) {
      // A reading of all rows would answer every later query.
      const { session: fresh, traffic } = await openStore(shelf.source);
      const before = traffic.rows;
      expect(await matches(fresh, text), text).toEqual(await matches(all, text));
      expect(await select(fresh, text).count(NEVER), text).toBe(await select(all, text).count(NEVER));
      expect(messages(fresh), text).toEqual([]);
      narrowed += Number(traffic.rows - before > 0 && traffic.rows - before < texts.length);
    }
    expect(await matches(all, "timeout")).toHaveLength(3);
    expect(narrowed).toBeGreaterThan(15);
  });

  describe("a large range", () => {
    let shelf: Shelf;
    let all: Session;
    beforeAll(async () => {
      shelf = await newShelf();
      await shelf.add(manyLines());
      all = (await openStore(shelf.source, { fewRows: 1e6 })).session;
    });

    test.for(["", "app = web", "severity >= WARN and status >= 400", "timeout", "not timeout and origin != cart"])(
      "is counted by the store for %j, and only a page is read",
      async (text) => {
        const { session, traffic } = await openStore(shelf.source);
        for (const ask of [
          (one: Session) => select(one, text).count(NEVER),
          (one: Session) =>
            select(one, text)
              .rows("newest", 0, 50, NEVER)
              .then((rows) => named(rows).sort().slice(-20)),
          ...["", "severity", "app"].map(
            (by) => (one: Session) => histogram(one, filterFor(one, text), by, 150, NEVER),
          ),
          ...["severity", "origin", "status"].map(
            (by) => (one: Session) => facet(one, filterFor(one, text), by, 2, "", NEVER),
          ),
          (one: Session) => facet(one, filterFor(one, text), "status", 5, "50", NEVER),
          ...["top 2 status", "timechart span=1m count() by severity"].map(
            (stage) => (one: Session) => cells(one, `${text} | ${stage}`, RANGE),
          ),
        ]) {
          expect(await ask(session)).toEqual(await ask(all));
        }
        expect(traffic.rows).toBeLessThanOrEqual(1000);
        expect([messages(session), session.status().store?.isPaged]).toEqual([[], true]);
      },
    );

    test("pages from either end lose and repeat nothing, and a row keeps its link under any query", async () => {
      const { session } = await openStore(shelf.source);
      const selection = select(session, "");
      const deep = await selection.rows("newest", 2900, 10, NEVER);
      expect(deep.map(({ text }) => text.split(" ")[1])).toEqual(
        numbered(3100)
          .slice(-10)
          .reverse()
          .map((text) => text.split(" ")[1]),
      );
      for (const order of ["newest", "oldest"] as const) {
        const paged: Row[] = [];
        for (let offset = 0; offset <= MANY; offset += 700)
          paged.push(...(await selection.rows(order, offset, 700, NEVER)));
        expect(named(paged).sort()).toEqual(await matches(all, ""));
        expect(await selection.indexOf(order, paged[4000]!.ref, NEVER)).toBe(4000);
      }
      expect(await selection.nextError("newest", 2900, 1, NEVER)).toBe(2905);
      expect(await selection.nextError("newest", 2900, -1, NEVER)).toBe(2895);

      const [tied] = await select(session, '"line 1508 "').rows("newest", 0, 1, NEVER);
      const { session: later } = await openStore(shelf.source);
      const around = async (one: Session, ref: string, reach: number, sameStream: boolean) =>
        named(await one.dataset.context({ ref, before: reach, after: reach, sameStream }, NEVER));
      expect(await around(later, tied!.ref, 0, false)).toEqual(named([tied!]));
      for (const sameStream of [false, true]) {
        expect(await around(later, deep[0]!.ref, 30, sameStream)).toEqual(
          await around(all, deep[0]!.ref, 30, sameStream),
        );
      }
      expect(messages(session)).toEqual([]);
    });

    test("is counted where the range is open", async () => {
      const { session, traffic } = await openStore(shelf.source, {
        range: { from: joinNanos(Date.now() - 20 * 86_400_000), to: null },
      });
      const chart = (one: Session) =>
        histogram(one, { ...filterFor(one, ""), range: ALL_TIME }, "severity", 150, NEVER);
      expect((await chart(session)).series).toEqual((await chart(all)).series);
      expect([messages(session), traffic.rows < MANY / 2]).toEqual([[], true]);
    });

    test("shows what was sent, with the user's text as a value", async () => {
      const { session } = await openStore(shelf.source);
      const text = String.raw`'x"} or {app=~".+ | * \\' or app = 'web") or ("'`;
      expect(await matches(session, text)).toEqual([]);
      await matches(session, "timeout");
      expect(session.statements().map(({ sql }) => sql)).toContainEqual(expect.stringContaining("timeout"));
      expect(messages(session)).toEqual([]);
    });

    test("a masked source sends the store nothing of a query", async () => {
      const { session } = await openStore({
        ...shelf.source,
        masking: [{ text: "Read\\w+", placeholder: "[hidden]" }],
      });
      expect(await select(session, "").count(NEVER)).toBe(MANY);
      expect((await facet(session, filterFor(session, ""), "origin", 5, "", NEVER)).top).toEqual([]);
      expect(await matches(session, "timeout")).toEqual([]);
      expect(await matches(session, "hidden")).toHaveLength(MANY / 100);
      expect(JSON.stringify(session.statements())).not.toMatch(/timeout|hidden/);
    });

    test("what the store cannot decide is read newest first, until it is cancelled or the query changes", async () => {
      let gate: Promise<void> | undefined;
      let [pieces, release] = [0, () => {}];
      const beforeRows = () => (gate && pieces++ > 0 ? gate : undefined);
      const { session, traffic } = await openStore(shelf.source, { previews: true, beforeRows });
      const newest = async (text: string) => (await select(session, text).rows("newest", 0, 1, NEVER))[0]?.text;
      for (const end of [() => newest("app = cart"), async () => session.stop()]) {
        pieces = 0;
        gate = new Promise((resolve) => {
          release = resolve;
        });
        await eventually(() => newest("body|len = 9")).toBe("line 6000");
        expect(session.status()).toMatchObject({ phase: "loading", progress: expect.any(Number) });
        expect(await select(session, "body|len = 9").count(NEVER)).toBeLessThan(600);
        gate = undefined;
        await end();
        release();
        await eventually(() => traffic.open).toBe(0);
      }
      expect(session.status().phase).toBe("cancelled");
      expect(traffic.rows).toBeLessThan(2 * MANY);
    });

    test("nothing is read after an early Cancel", async () => {
      const { session, traffic } = await openStore(shelf.source, { isCancelled: true });
      expect([await matches(session, ""), session.status().phase, traffic.rows]).toEqual([[], "cancelled", 0]);
    });

    test("live tail asks only for what may match", async () => {
      const { session, traffic } = await openStore(shelf.source, { follow: true, range: { ...RANGE, to: null } });
      const found = () =>
        session
          .select({
            ...filterFor(session, "timeout and app in (web, cart) and status >= 200"),
            range: { ...RANGE, to: null },
          })
          .rows("newest", 0, 100, NEVER);
      expect(await found()).toHaveLength(MANY / 100);
      await shelf.add(
        ["quiet", "Timeout again"].map((text) => ({
          text,
          time: joinNanos(Date.now()),
          app: "web",
          fields: { status: "200" },
        })),
      );
      await eventually(async () => (await found())[0]?.text).toBe("Timeout again");
      session.stop();
      expect(traffic.rows).toBeLessThan(600);
    });
  });
}
