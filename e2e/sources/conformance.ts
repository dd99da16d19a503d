import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { NEVER, numbered, sourceOf, TRUSTED } from "../../server/backends/testing/recording.ts";
import { openSources } from "../../server/query/open-sources.ts";
import { scratchFolder } from "../../server/testing/scratch-folder.ts";
import { ask } from "../../src-worker/engine/ask.ts";
import { questionOf, type Reading, type Session } from "../../src-worker/engine/session.ts";
import { parseQuery } from "../../src-worker/language/parse-query.ts";
import { printQuery } from "../../src-worker/language/print.ts";
import { logLine, query } from "../../src-worker/language/testing/arbitraries.ts";
import { parseJson } from "../../src-worker/model/json.ts";
import { SOURCE_KINDS } from "../../src-worker/model/kinds/kinds.ts";
import { ROW_COLUMNS } from "../../src-worker/model/row.ts";
import type { Query } from "../../src-worker/model/syntax.ts";
import { ALL_TIME, formatNanos, joinNanos, type TimeRange } from "../../src-worker/model/time.ts";
import { skipClickHouse, startClickHouse } from "../support/clickhouse.ts";
import { mustSkipDocker, startDocker } from "../support/docker.ts";
import { mustSkipJournal, mustSkipSsh, Sshd, writeJournal } from "../support/hosts.ts";
import { Kubernetes, mustSkipKubernetes } from "../support/kubernetes.ts";
import { type StoredLine, uniqueName } from "../support/stores.ts";

/** The same lines and the same generated queries through every kind of source, compared with a file. */

const HOUR = joinNanos(3_600_000);
export const START = joinNanos(Date.now()) - HOUR;
export const RANGE = { from: START - HOUR, to: null };
const clock = { nowMs: Date.now(), timeZone: "UTC" };

export async function load(source: object, changes: Partial<Reading> = {}): Promise<Session> {
  const reading = { range: RANGE, scope: {}, follow: false, timeZone: "UTC", memoryBudgetBytes: 2 ** 30, ...changes };
  const session = await openSources({ sources: [sourceOf(source)], ...reading }, TRUSTED, NEVER);
  await session.finished;
  return session;
}

export async function cells(session: Session, text: string, range: TimeRange = ALL_TIME) {
  expect(session.status().error).toBeNull();
  const rows = [];
  for await (const batch of (await ask(session, questionOf(session, { query: text, range, clock }), {}, NEVER)).batches)
    rows.push(...batch);
  return rows;
}

export interface BackEnd {
  /** Puts the lines apart from all others, and gives a source that reads them, each as one row. */
  shelve(lines: StoredLine[]): Promise<object>;
  stop?(): unknown;
}

export interface Subject {
  skip?(): boolean;
  /** The step of its times, where that is more than a nanosecond. */
  tick?: bigint;
  /** It keeps rows of one time in the order in which they were written. */
  keepsOrder?: boolean;
  /** It is tried on the first so many of the queries, since each is slow. */
  queries?: number;
  /** The lines that the manual says it reads in another way. */
  differsOn?(text: string): boolean;
  start(): Promise<BackEnd>;
}

function inFile(lines: StoredLine[]): object {
  const path = join(scratchFolder(), "web.log");
  writeFileSync(path, lines.map(({ time, text }) => `${formatNanos(time)} stdout F ${text}\n`).join(""));
  return { include: [path], multiline: "off" };
}

const SUBJECTS: Record<string, Subject> = {
  ssh: {
    skip: mustSkipSsh,
    keepsOrder: true,
    async start() {
      const sshd = await Sshd.start();
      return { shelve: async (lines) => ({ ...inFile(lines), connection: sshd.connection }), stop: () => sshd.stop() };
    },
  },

  journald: {
    skip: mustSkipJournal,
    tick: 1000n,
    keepsOrder: true,
    start: async () => ({
      async shelve(lines) {
        const directory = scratchFolder();
        await writeJournal(
          directory,
          lines.map(({ time, text }) => ({ time, fields: { MESSAGE: text } })),
        );
        return { directory, multiline: "off" };
      },
    }),
  },

  docker: {
    // A container cannot choose its lines' times, so they are put in its log file, which takes an engine of our own.
    skip: () => process.env.LOGLOUPE_TEST_DOCKER !== undefined || mustSkipDocker(),
    keepsOrder: true,
    async start() {
      const engine = await startDocker();
      async function shelve(lines: StoredLine[]): Promise<object> {
        const name = uniqueName();
        await engine.run(name, "");
        const records = lines.map(({ time, text }) => ({
          log: `${text}\n`,
          stream: "stdout",
          time: formatNanos(time),
        }));
        const path = (await engine.docker("inspect", "--format={{.LogPath}}", name)).trim();
        appendFileSync(path, records.map((record) => `${JSON.stringify(record)}\n`).join(""));
        return { connection: { address: engine.address }, scope: { containers: [name] }, multiline: "off" };
      }
      return { shelve, stop: engine.stop };
    },
  },

  kubernetes: {
    skip: mustSkipKubernetes,
    keepsOrder: true,
    async start() {
      const api = await Kubernetes.start();
      async function shelve(lines: StoredLine[]): Promise<object> {
        await api.reset();
        const app = await api.addApp("web");
        for (const { time, text } of lines) app.log(text, formatNanos(time));
        return { connection: { kubeconfig: api.kubeconfig }, multiline: "off" };
      }
      return { shelve, stop: () => api.stop() };
    },
  },

  clickhouse: {
    skip: skipClickHouse,
    queries: 50,
    differsOn: (text) =>
      text.startsWith("{") && (parseJson(text) === undefined || /"message":"(?:\{|[^"]*(?:=|\\u003d))/.test(text)),
    async start() {
      const server = await startClickHouse();
      async function shelve(lines: StoredLine[]): Promise<object> {
        const table = uniqueName().replaceAll("-", "_");
        const rows = lines.map(({ time, text }) => JSON.stringify({ at: formatNanos(time).slice(0, -1), line: text }));
        await server.sql(`CREATE TABLE ${table} (at DateTime64(9, 'UTC'), line String) ENGINE = MergeTree ORDER BY at`);
        await server.sql(`INSERT INTO ${table} FORMAT JSONEachRow ${rows.join("\n")}`);
        return { connection: server.reader, database: server.database, table, time_column: "at", body_column: "line" };
      }
      return { shelve, stop: server.stop };
    },
  },
};

const USUAL = ["ERROR ReadTimeoutError after 3s", "\x1b[33mWARN\x1b[0m low disk", '{"id":9007199254740993}'];
const TEXTS = [...USUAL, ...fc.sample(logLine, 700).filter((line) => !/[\r\n\0]/.test(line) && line.trim())];
/** Only what can be written, since that is how a query reaches a gateway. */
const typedQuery = query().map((each) => parseQuery(printQuery(each), ROW_COLUMNS));
const EVERY_ROW: Query = { type: "and", terms: [] };
const PLANS = [
  "| fields time, severity, body",
  "timeout | fields severity, body",
  "id = 9007199254740993 | fields id",
  "| stats count() by body|len",
  "| top 3 a",
];

function describeKind(kind: string, { tick = 1n, keepsOrder, queries = 150, differsOn, start }: Subject): void {
  let backEnd: BackEnd;
  beforeAll(async () => {
    backEnd = await start();
  });
  afterAll(() => backEnd?.stop?.());

  /** Levels are learnt from a stream's first lines, so all are of one stream, as in the file. */
  async function loadBoth(texts: string[], stepOf: (index: number) => number): Promise<[file: Session, Session]> {
    const lines = texts.map((text, index) => ({
      text,
      time: START + BigInt(stepOf(index)) * (400_000n + tick),
      app: "web",
    }));
    const session = await load({ ...(await backEnd.shelve(lines)), kind });
    expect([session.status().error, session.problems]).toEqual([null, []]);
    return [await load(inFile(lines)), session];
  }

  const page = async (session: Session, query: Query, offset: number, count: number) =>
    (await session.select({ query, range: RANGE, clock }).rows("oldest", offset, count, NEVER)).map(
      ({ time, text }) => `${time} ${text}`,
    );

  test("generated queries find the rows that they find in a file", async () => {
    const texts = TEXTS.filter((text) => !differsOn?.(text));
    expect(texts.length).toBeGreaterThan(500);
    const [file, session] = await loadBoth(texts, (index) => index);
    let telling = 0;
    const property = fc.asyncProperty(typedQuery, async (each) => {
      const expected = await page(file, each, 0, 1000);
      telling += Number(expected.length > 0 && expected.length < texts.length);
      expect(await page(session, each, 0, 1000)).toEqual(expected);
    });
    await fc.assert(property, { numRuns: queries });
    expect(telling).toBeGreaterThan(queries / 8);
    expect(await cells(session, PLANS[1]!, RANGE)).toEqual([["ERROR", USUAL[0]]]);
    for (const plan of PLANS) expect(await cells(session, plan, RANGE), plan).toEqual(await cells(file, plan, RANGE));
  });

  test("pages lose and repeat nothing, with more rows at one time than a page holds", async () => {
    const [file, session] = await loadBoth(numbered(2600), (index) => (index >= 200 && index < 2400 ? 200 : index));
    const paged: string[] = [];
    for (let offset = 0; offset <= 2600; offset += 500) paged.push(...(await page(session, EVERY_ROW, offset, 500)));
    const expected = await page(file, EVERY_ROW, 0, 3000);
    expect(expected).toHaveLength(2600);
    expect(keepsOrder ? paged : paged.sort()).toEqual(keepsOrder ? expected : expected.sort());
  });
}

/** The log stores come from the caller, whose own tests need the same servers, which are slow to start. */
export function describeConformance(stores: Record<string, Subject>): void {
  const subjects = { ...stores, ...SUBJECTS };
  test("every kind that holds logs is compared with a file", () => {
    expect(SOURCE_KINDS.filter((kind) => !(kind in subjects) && kind !== "file" && kind !== "merged")).toEqual([]);
  });
  for (const [kind, subject] of Object.entries(subjects))
    describe.skipIf(subject.skip?.())(`${kind} agrees with a file`, () => describeKind(kind, subject));
}
