import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { lineBackend } from "../../server/backends/backends.ts";
import {
  eventually,
  NEVER,
  numbered,
  Recording,
  requestOf,
  sourceOf,
  TRUSTED,
} from "../../server/backends/testing/recording.ts";
import { maskedFeed } from "../../server/streams/masked-feed.ts";
import { histogram } from "../../src-worker/engine/answers/histogram.ts";
import { filterOf, type Session } from "../../src-worker/engine/session.ts";
import { viewOf } from "../../src-worker/engine/testing/open-engine.ts";
import type { Feed } from "../../src-worker/model/feed.ts";
import { formatNanos, joinNanos, type TimeRange } from "../../src-worker/model/time.ts";
import { sleep } from "../../src-worker/model/waiting.ts";
import { mustSkipOpenSearch, startOpenSearch } from "../support/opensearch.ts";
import { lokiStandIn, victoriaStandIn } from "../support/store-stand-ins.ts";
import {
  addDocuments,
  call,
  givenOr,
  lokiShelf,
  type Server,
  type Shelf,
  type StoredLine,
  searchShelf,
  serve,
  uniqueName,
  victoriaShelf,
} from "../support/stores.ts";
import { cells, describeConformance, load, RANGE, START, type Subject } from "./conformance.ts";
import { describePushDown, openStore } from "./push-down.ts";

const noSearch = mustSkipOpenSearch();

const servers: Partial<Record<"search" | "loki" | "victoria", Server>> = {};
beforeAll(async () => {
  servers.loki = await givenOr(process.env.LOGLOUPE_TEST_LOKI, lokiStandIn);
  servers.victoria = await givenOr(process.env.LOGLOUPE_TEST_VICTORIALOGS, victoriaStandIn);
  if (!noSearch) servers.search = await startOpenSearch();
});
afterAll(async () => {
  await Promise.all(Object.values(servers).map((server) => server.stop()));
});

const bodies = async (session: Session, range?: TimeRange) => (await cells(session, "| fields body", range)).flat();
const problems = (session: Session) => session.problems.map(({ message }) => message);
const linesAt = (texts: string[], time: (index: number) => bigint): StoredLine[] =>
  texts.map((text, index) => ({ text, time: time(index), app: index % 2 ? "cart" : "web" }));

function feedOf(document: object): Feed {
  const source = sourceOf(document);
  const open = (each: typeof source) => lineBackend(each).feed(each, TRUSTED);
  return source.masking.length > 0 ? maskedFeed(source, open) : open(source);
}

const textsOf = (...recordings: Recording[]) =>
  recordings.flatMap((each) => each.lines().map((line) => (line.startsWith("[") ? JSON.parse(line)[0] : line))).sort();

const MASKING = [{ text: "card=\\S+", placeholder: "[card]" }];
const KINDS: [string, () => Promise<Shelf>][] = [
  ["opensearch", () => searchShelf(servers.search!.url)],
  ["loki", () => lokiShelf(servers.loki!.url)],
  ["victorialogs", () => victoriaShelf(servers.victoria!.url)],
];

const onShelves = (newShelf: () => Promise<Shelf>, skip = false): Subject => ({
  skip: () => skip,
  start: async () => ({
    async shelve(lines) {
      const shelf = await newShelf();
      await shelf.add(lines);
      return shelf.source;
    },
  }),
});

describeConformance({
  ...Object.fromEntries(KINDS.map(([kind, newShelf], index) => [kind, onShelves(newShelf, index === 0 && noSearch)])),
  elasticsearch: onShelves(KINDS[0]![1], noSearch),
});

describe.for(KINDS.slice(noSearch ? 1 : 0))("%s conforms", ([, newShelf]) => {
  describePushDown(newShelf);

  test("paging loses and repeats nothing, with more lines at one nanosecond than a page holds", async () => {
    const texts = numbered(5600);
    const shelf = await newShelf();
    await shelf.add(linesAt(texts, (index) => START + BigInt(index >= 2000 && index < 4600 ? 2000 : index) * 300_007n));
    const session = await load(shelf.source);
    const all = await bodies(session);
    expect(problems(session)).toEqual([]);
    expect(all.toSorted()).toEqual(texts.toSorted());
    expect([...all.slice(0, 2000), ...all.slice(4600)]).toEqual([...texts.slice(0, 2000), ...texts.slice(4600)]);

    const range = { from: START + 10n * 300_007n, to: START + 20n * 300_007n };
    expect(await bodies(await load(shelf.source, { range }), range)).toEqual(await bodies(session, range));
    expect(await bodies(session, range)).toContain("line 11");

    for (const source of [shelf.source, { ...shelf.source, masking: MASKING }]) {
      const { events } = await new Recording(feedOf(source), { range: RANGE }).done;
      const cut = events.findIndex(({ type }) => type === "data") + 1;
      const first = await new Recording(async function* () {
        yield* events.slice(0, cut);
      }).done;
      const rest = await new Recording(feedOf(source), { range: RANGE, resume: first.cursors }).done;
      expect(textsOf(first)).toContain("line 5600");
      expect(textsOf(first).length).toBeLessThan(1000);
      expect(textsOf(first, rest)).toEqual(texts.toSorted());
    }
  });

  test("live tail gives each line once, late ones too, across a pause, and masked", async () => {
    const shelf = await newShelf();
    const ago = (ms: number) => joinNanos(Date.now() - ms);
    const add = (text: string, time: bigint) => shelf.add([{ text, time, app: "web", fields: { card: "4111" } }]);
    await add("old card=4111", START);
    await shelf.add(linesAt(numbered(300), (index) => ago(20_000 - index)));
    const feed = feedOf({ ...shelf.source, masking: MASKING });
    const first = await new Recording(feed, { range: RANGE, follow: true }).caughtUp();
    await add("new", ago(0));
    await add("late", ago(2000));
    await eventually(() => first.lines().length).toBe(303);
    await first.stop();

    await add("late in the pause", ago(10_000));
    await add("too late in the pause", ago(40_000));
    const second = await new Recording(feed, { range: RANGE, follow: true, resume: first.cursors }).caughtUp();
    await add("after", ago(0));
    await eventually(() => second.lines()).toContain("after");
    const expected = [...numbered(300), "old [card]", "new", "late", "late in the pause", "after"];
    expect(textsOf(first, second)).toEqual(expected.sort());
    expect(second.messages).toEqual([expect.stringContaining("1 row came late")]);
    const sent = first.events.flatMap((event) => (event.type === "data" ? Buffer.from(event.bytes).toString() : []));
    expect(sent.join()).toContain("card");
    expect(sent.join()).not.toContain('4111\\"');
  });

  test("fields, levels, the connection test and the preview", async () => {
    const shelf = await newShelf();
    await shelf.add([
      { time: START, text: "one\n\ttwo", app: "web", fields: { level: "warning", trace_id: "abc" } },
      { time: START + 1n, text: "ERROR paid card=4111", app: "cart" },
    ]);
    expect(await cells(await load(shelf.source), "| fields origin, app, severity, trace_id, body")).toEqual([
      ["web", "web", "WARN", "abc", "one\n\ttwo"],
      ["cart", "cart", "ERROR", undefined, "ERROR paid card=4111"],
    ]);
    const source = sourceOf({ ...shelf.source, masking: MASKING });
    const backend = lineBackend(source);
    expect(await backend.test(source, TRUSTED, NEVER)).toMatchObject({ ok: true, message: /: 2 (?:documents|recent)/ });
    expect((await backend.sample(source, 10, TRUSTED, NEVER)).lines).toEqual(["one\n\ttwo", "ERROR paid [card]"]);
    const hidden = await load({
      ...shelf.source,
      masking: [{ text: '"(?:app|service_name)":"cart"', placeholder: "x" }],
    });
    expect(await cells(hidden, "paid | fields origin")).not.toEqual([["cart"]]);
  });
});

describe.for(KINDS.slice(1))("the labels of %s", ([, newShelf]) => {
  test("narrow a source, stay values, and keep to their tenant", async () => {
    const shelf = await newShelf();
    const apps = ["web", "w.b", 'a"} or {b=~".*', "c:\\x|web"];
    await shelf.add(apps.map((app, index) => ({ app, time: START + BigInt(index), text: `of ${app}` })));
    const source = sourceOf(shelf.source);
    const { items } = await lineBackend(source).browse(source, { what: "labels", scope: {} }, TRUSTED, NEVER);
    for (const app of apps) {
      expect(items).toContainEqual({ value: `app=${app}`, group: "app" });
      expect(await bodies(await load(source, { scope: { label: [`app=${app}`] } }))).toEqual([`of ${app}`]);
    }
    expect(await bodies(await load(source, { scope: { label: ["app=web", "app=w.b"] } }))).toHaveLength(2);
    expect(await bodies(await load({ ...source, connection: { ...shelf.source.connection, tenant: "7" } }))).toEqual(
      [],
    );

    const masked = sourceOf({ ...source, masking: [{ text: "app=web", placeholder: "x" }] });
    const listed = await lineBackend(masked).browse(masked, { what: "labels", scope: {} }, TRUSTED, NEVER);
    expect(listed.items.map(({ value }) => value)).not.toContain("app=web");
    expect((await load(masked, { scope: { label: ["app=web"] } })).status().error).toMatch(/is masked/);
  });
});

test("Loki's own limit is learnt, and a nanosecond with more lines than that is called partial", async () => {
  const server = await lokiStandIn(100);
  onTestFinished(server.stop);
  const shelf = await lokiShelf(server.url);
  await shelf.add(linesAt(numbered(450), (index) => START + BigInt(index >= 150 && index < 300 ? 150 : index)));
  const session = await load(shelf.source);
  expect(await bodies(session)).toHaveLength(400);
  expect(problems(session)).toEqual([expect.stringMatching(/^The answer is partial: only 100 lines of one time/)]);
  expect((await load({ ...shelf.source, selector: "app" })).status().error).toMatch(/^selector: /);
  expect((await load({ ...shelf.source, connection: { url: server.url } })).status().error).toMatch(/no org id/);
});

test("while a store is busy, no one who shares its limit asks it anything", async () => {
  const askedMs: number[] = [];
  const server = await serve((_request, _body, response) =>
    askedMs.push(Date.now()) === 1 ? response.writeHead(429, { "Retry-After": "1" }).end() : response.end(),
  );
  onTestFinished(server.stop);
  const read = () =>
    new Recording(feedOf({ kind: "victorialogs", connection: { url: server.url } }), { range: RANGE }).done;
  const first = read();
  await eventually(() => askedMs.length).toBeGreaterThan(0);
  await sleep(200);
  await Promise.all([first, read()]);
  expect(askedMs[1]! - askedMs[0]!).toBeGreaterThanOrEqual(990);
});

test("a reply that VictoriaLogs cuts off is no answer", async () => {
  const line = JSON.stringify({ _time: formatNanos(START), _msg: "one" });
  const server = await serve((_request, _body, response) => response.end(`${line}\ncannot execute query: timeout\n`));
  onTestFinished(server.stop);
  expect((await load({ kind: "victorialogs", connection: { url: server.url } })).status().error).toMatch(/cut short/);
});

describe.skipIf(noSearch)("OpenSearch", () => {
  const sourceFor = (index: string, more: object = {}) => ({
    kind: "opensearch",
    connection: { url: servers.search!.url },
    index,
    ...more,
  });
  const time = formatNanos(START + 123_456n);

  test("reads ECS from a data stream, and Fluent Bit and OpenTelemetry from indices, by one pattern", async () => {
    const [{ url }, name] = [servers.search!, uniqueName()];
    await call("PUT", `${url}/_index_template/${name}`, { index_patterns: [`${name}-ecs`], data_stream: {} });
    await addDocuments(url, `${name}-ecs`, [
      `{"@timestamp":"${time}","message":"ecs","log":{"level":"warn"},"service":{"name":"cart"},"id":9007199254740993}`,
    ]);
    await addDocuments(url, `${name}-fluent`, [
      { "@timestamp": formatNanos(START + 200_000n), log: "ERROR fluent", kubernetes: { pod_name: "web-0" } },
      { "@timestamp": formatNanos(START + 300_000n), status: 200 },
    ]);
    const mappings = { properties: { "@timestamp": { type: "date_nanos" } } };
    await call("PUT", `${url}/${name}-otel`, { mappings });
    const resource = { attributes: { "service.name": "pay" } };
    const otel = { body: { text: "otel" }, severity_text: "Info", attributes: { order: 7 }, resource };
    await addDocuments(url, `${name}-otel`, [{ "@timestamp": formatNanos(START + 400_000n), ...otel }]);

    const source = sourceFor(`${name}-*`, { kind: "elasticsearch" });
    const session = await load(source);
    expect(await cells(session, "| fields severity, origin, body")).toEqual([
      ["WARN", "cart", "ecs"],
      ["ERROR", "web-0", "ERROR fluent"],
      ["UNKNOWN", `${name}-fluent`, expect.stringContaining('"status":200')],
      ["INFO", "pay", "otel"],
    ]);
    expect(await cells(session, "id = 9007199254740993 | fields time, parsed.service")).toEqual([[time, "cart"]]);
    expect(await cells(session, "order = 7 | fields resource.service.name")).toEqual([["pay"]]);
    expect(await bodies(await load(source, { scope: { index: [`${name}-ecs`] } }))).toEqual(["ecs"]);
    expect(await bodies(await load(sourceFor(`${name}-otel`), { scope: { index: [`${name}-ecs`] } }))).toEqual([]);
    const chosen = await load(sourceFor(`${name}-ecs`, { body_column: "service.name", severity_column: "message" }));
    expect(await cells(chosen, "| fields severity, body")).toEqual([["ecs", "cart"]]);

    const backend = lineBackend(sourceOf(source));
    const list = async (what: string) =>
      (await backend.browse(sourceOf(source), { what, scope: {} }, TRUSTED, NEVER)).items;
    expect(await list("indices")).toContainEqual({ value: `${name}-ecs`, group: "Data streams" });
    expect(await list("fields")).toContainEqual({ value: "kubernetes.pod_name", detail: "text" });

    const errorOf = async (document: object) => (await load(document)).status().error;
    expect(await errorOf({ ...source, time_column: "message" })).toMatch(/no date field "message".*one of @timestamp/);
    expect(await errorOf(sourceFor(`${name}-none`))).toMatch(/no such index/);
    expect(await errorOf(sourceFor(`${name}-none*`))).toMatch(/No index matches/);
    await addDocuments(url, `${name}-untimed`, [{ message: "when?" }]);
    expect(problems(await load(source))).toEqual([expect.stringMatching(/partial: the indices in which "@timestamp"/)]);
  });

  test("finds by substring in fields that are only indexed by word, and reads what the mapping hides", async () => {
    const [{ url }, name] = [servers.search!, uniqueName()];
    const texts = [
      "ReadTimeoutError",
      "ti\x1b[31mmeout",
      String.raw`{"m":"\u0074imeout"}`,
      "the timeouts",
      "all is well",
    ];
    const kinds = {
      words: { message: { type: "match_only_text" } },
      stems: { message: { type: "text", analyzer: "english" }, user: { type: "keyword", normalizer: "lowercase" } },
      short: {
        message: { type: "keyword", ignore_above: 12 },
        user: { type: "keyword", index: false, doc_values: false },
      },
    };
    for (const [kind, properties] of Object.entries(kinds)) {
      const mappings = {
        dynamic: false,
        properties: { "@timestamp": { type: "date" }, ms: { type: "long" }, ...properties },
      };
      await call("PUT", `${url}/${name}-${kind}`, { mappings });
      const documents = texts.map((message, at) => ({
        "@timestamp": time,
        message,
        user: at ? "ann" : "Ann",
        ms: at + 0.5,
      }));
      await addDocuments(url, `${name}-${kind}`, documents);
      for (const [text, count] of Object.entries({
        timeout: 4,
        "not timeout": 1,
        the: 1,
        "user != ann": 1,
        "ms > 3": 2,
        "ms <= 3": 3,
      })) {
        const { session } = await openStore(sourceFor(`${name}-${kind}`), { range: RANGE });
        expect([(await cells(session, text)).length, problems(session)], `${kind}: ${text}`).toEqual([count, []]);
      }
    }
  });

  describe("with many documents", () => {
    let shelf: Shelf;
    beforeAll(async () => {
      shelf = await searchShelf(servers.search!.url);
      await shelf.add(
        linesAt(numbered(12_000), (index) => START + joinNanos(index >= 3000 && index < 8000 ? 3000 : index)),
      );
    });

    /** The source, through a proxy at which `alter` may change the node's reply, or give a status in its place. */
    async function through(alter: (path: string, reply: Record<string, unknown>, body: string) => number | undefined) {
      const seen: { path: string; ms: number; authorization?: string }[] = [];
      const proxy = await serve(async ({ method = "", url = "", headers }, body, response) => {
        const path = url.replace("/behind", "");
        seen.push({ path, ms: Date.now(), authorization: headers.authorization });
        const reply = JSON.parse(await call(method, servers.search!.url + path, body ? JSON.parse(body) : undefined));
        const status = alter(`${method} ${path}`, reply, body) ?? 200;
        response.writeHead(status, status === 429 ? { "Retry-After": "2" } : {}).end(JSON.stringify(reply));
      });
      onTestFinished(proxy.stop);
      return { seen, source: { ...shelf.source, connection: { url: `${proxy.url}/behind/`, api_key: "a2V5" } } };
    }

    test("Retry-After is obeyed, and a scroll that was lost is taken up again", async () => {
      const faults = new Map([
        ["_field_caps", 429],
        ["POST /_search/scroll", 404],
      ]);
      const { seen, source } = await through((path) => {
        const [key = "", status] = [...faults].find(([part]) => path.includes(part)) ?? [];
        faults.delete(key);
        return status;
      });
      const session = await load(source);
      expect((await bodies(session)).sort()).toEqual(numbered(12_000).sort());
      expect([problems(session), faults.size]).toEqual([[], 0]);
      expect(Math.max(...seen.slice(1).map(({ ms }, at) => ms - seen[at]!.ms))).toBeGreaterThanOrEqual(1000);
      expect(new Set(seen.map(({ authorization }) => authorization))).toEqual(new Set(["ApiKey a2V5"]));
    });

    test("a failed shard, a timeout and a store that goes away each make the answer partial", async () => {
      let isGone = false;
      const { source } = await through((path, reply, body) => {
        if (!path.includes("_search")) return undefined;
        const failures = [{ reason: { type: "io_exception", reason: "disk gone" } }];
        Object.assign(reply, { timed_out: true, _shards: { total: 3, successful: 2, failed: 1, failures } });
        isGone ||= body.includes('"size":2000');
        return isGone ? 503 : undefined;
      });
      const session = await load(source);
      expect((await bodies(session)).at(-1)).toBe("line 12000");
      expect(problems(session)).toEqual([
        "The answer is partial: 1 of 3 shards failed (disk gone)",
        "The answer is partial: the search timed out in OpenSearch",
        expect.stringMatching(/^The answer is partial: rows before \S+ are missing\. .*HTTP 503/),
      ]);
    });

    test("counts over time that have lost rows make the answer partial", async () => {
      const { source } = await through((_, { aggregations }) => {
        (aggregations as { steps?: { buckets: unknown[] } } | undefined)?.steps?.buckets.pop();
        return undefined;
      });
      const { session } = await openStore(source, { range: RANGE });
      await histogram(session, filterOf(session, viewOf("", { range: RANGE })), "", 150, NEVER);
      expect(problems(session)).toContain("The answer is partial: its counts over time add up to less than its total");
    });

    test("a cancelled reading asks no more and clears its scroll", async () => {
      const tab = new AbortController();
      const { seen, source } = await through((path) => void (path.includes("?scroll=") && tab.abort()));
      const read = async () => {
        for await (const _ of feedOf(source)(requestOf({ range: RANGE }), tab.signal));
      };
      await expect(read()).rejects.toThrow(/abort/i);
      const open = async () =>
        /"scroll_current":(\d+)/.exec(
          await call("GET", `${servers.search!.url}/${shelf.source.index}/_stats/search`),
        )?.[1];
      await eventually(open).toBe("0");
      await sleep(200);
      expect(seen.filter(({ path }) => path === "/_search/scroll")).toHaveLength(1);
    });

    test("a query that the store refuses is answered from all its rows", async () => {
      const { source } = await through((_path, _reply, body) => (body.includes("wildcard") ? 400 : undefined));
      const { session } = await openStore(source, { range: RANGE });
      expect(await cells(session, '"line 11999" | fields body')).toEqual([["line 11999"]]);
      expect(problems(session)).toContainEqual(
        expect.stringMatching(/^The store refused the query, so every row is read/),
      );
    });

    test("reading stops where memory ends, and the older rows are read when they are asked for", async () => {
      const { session } = await openStore(shelf.source, { range: RANGE, fewRows: 1e6, memoryBudgetBytes: 2 ** 18 });
      expect(problems(session)).toEqual([expect.stringMatching(/^Memory is full/)]);
      const range = { from: START, to: START + joinNanos(10) };
      const next = { sources: [], range, scope: {}, follow: false, timeZone: "UTC", memoryBudgetBytes: 2 ** 18 };
      expect(session.covers(next)).toBe(false);
    });
  });
});
