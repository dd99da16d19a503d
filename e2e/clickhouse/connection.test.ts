import { createServer as createHttpServer, type RequestListener } from "node:http";
import { createServer as createHttpsServer } from "node:https";
import { connect, createServer, type Server, type Socket } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { clickhouseBackend } from "../../server/backends/clickhouse/backend.ts";
import { listenOnLoopback } from "../../server/testing/ports.ts";
import { stringifyJson } from "../../src-worker/model/json.ts";
import { type Certificates, makeCertificates } from "../support/certificates.ts";
import { skipClickHouse, usesRealClickHouse } from "../support/clickhouse.ts";
import { idsOf, REACH, select, signal, useClickHouse } from "./testing/tables.ts";

const PATIENTLY = { timeout: 40_000 };

describe.skipIf(skipClickHouse())("a connection to ClickHouse", () => {
  const clickhouse = useClickHouse();
  const servers: Server[] = [];
  const testWith = (connection: object, keys: object = {}) =>
    clickhouseBackend.test(
      clickhouse.source({ ...keys, connection: { ...clickhouse.server.reader, ...connection } }),
      REACH,
      signal,
    );

  function forward(socket: Socket): void {
    const { hostname, port } = new URL(clickhouse.server.reader.url);
    const upstream = connect(Number(port), hostname).on("error", () => socket.destroy());
    socket.on("error", () => {}).on("close", () => upstream.destroy());
    socket.pipe(upstream).pipe(socket);
  }

  async function listen(server: Server, scheme: string): Promise<string> {
    servers.push(server);
    const port = await listenOnLoopback(server);
    return `${scheme}://127.0.0.1:${port}`;
  }

  beforeAll(() => clickhouse.sql("CREATE TABLE live (id UInt32, time DateTime64(3), message String) ENGINE = Memory"));
  afterAll(() => {
    for (const server of servers) server.close();
  });

  test("a user with readonly=1 is sent no setting, and is told when the source has one", async () => {
    expect(await testWith({})).toEqual({ ok: true, message: expect.stringMatching(/^Connected to ClickHouse \d/) });
    expect(await testWith({}, { table: "live" })).toMatchObject({
      ok: true,
      message: expect.stringContaining("3 columns"),
    });
    expect(await testWith({}, { table: "live", settings: { max_threads: 1 } })).toMatchObject({
      ok: false,
      message: expect.stringContaining("readonly=2"),
    });
  });

  test("a source's settings apply to its queries", async () => {
    await clickhouse.sql("CREATE VIEW many AS SELECT toDateTime(number) AS time FROM numbers(100)");
    const dataset = await clickhouse.open({
      connection: clickhouse.server.admin,
      table: "many",
      settings: { max_rows_to_read: 10 },
    });
    await expect(select(dataset).count(signal)).rejects.toThrow("TOO_MANY_ROWS");
  });

  test("each failure is explained, without the password", async () => {
    const notClickHouse = await listen(
      createServer((socket) => socket.once("data", () => socket.end("HTTP/1.1 200 OK\r\n\r\n<html>"))),
      "http",
    );
    const results = await Promise.all([
      testWith({ password: "wröng 密" }),
      testWith({}, { table: "nothing" }),
      testWith({ url: notClickHouse }),
      testWith({ url: "clickhouse:8123" }),
      testWith({ url: `${notClickHouse}/?password=wröng` }),
    ]);
    expect(results.map(({ ok, message }) => !ok && message)).toEqual([
      expect.stringContaining("AUTHENTICATION_FAILED"),
      expect.stringContaining("UNKNOWN_TABLE"),
      expect.stringContaining("the reply is not ClickHouse's"),
      expect.stringContaining("must be ClickHouse's HTTP address"),
      expect.stringContaining("takes no credentials or parameters"),
    ]);
    expect(JSON.stringify(results)).not.toContain("wröng");
  });

  const answering =
    (version: string): RequestListener =>
    (_, response) =>
      response.end(JSON.stringify({ data: [[version]] }));

  test.each([
    ["23.9.6.20", false],
    ["23.10.1.1", true],
    ["24.3.2.23", true],
  ])("version %s is supported: %s", async (version, ok) => {
    const result = await testWith({ url: await listen(createHttpServer(answering(version)), "http") });
    expect(result).toMatchObject({ ok, message: expect.stringContaining(ok ? version : "needs 23.10 or later") });
  });

  test("an error after the status 200 is told as ClickHouse's, and a row that quotes an error is not", async () => {
    const rows = '{"meta":[],"data":[\n["Code: 60. DB::Exception: Quoted. (UNKNOWN_TABLE)"],\n';
    const error = "Code: 241. DB::Exception: Memory limit exceeded. (MEMORY_LIMIT_EXCEEDED) (version 25.11.1.1)";
    const cutOffAfter = async (body: string) => {
      const server = createHttpServer((_, response) =>
        response.write(body, () => setTimeout(() => response.destroy(), 50)),
      );
      return testWith({ url: await listen(server, "http") });
    };
    expect(await cutOffAfter(`${rows}\r\n__exception__\r\ntag\r\n${error}\n96 tag\r\n__exception__\r\n`)).toMatchObject(
      {
        message: expect.stringMatching(/^ClickHouse: Memory limit exceeded.*MEMORY_LIMIT_EXCEEDED/),
      },
    );
    expect(await cutOffAfter(rows)).toMatchObject({
      message: expect.stringContaining("began to answer, but the reply broke off"),
      hint: expect.not.stringContaining("https://"),
    });
  });

  test("a user who may write asks as a read-only one, since closing a request cancels nothing else", async () => {
    await clickhouse.sql(
      "CREATE VIEW mode AS SELECT now() AS time, (SELECT value FROM system.settings WHERE name = 'readonly') AS id",
    );
    expect(await idsOf(select(await clickhouse.open({ table: "mode", connection: clickhouse.server.admin })))).toEqual([
      2,
    ]);
  });

  describe("over TLS", () => {
    let pem: Certificates;
    let trusting: object;
    beforeAll(async () => {
      pem = await makeCertificates();
      const url = await listen(createTlsServer({ ...pem.server, ca: pem.ca, requestCert: true }, forward), "https");
      trusting = { url, ca_cert: pem.ca, client_cert: pem.client.cert, client_key: pem.client.key };
    });

    test.each([
      [
        "by its certificate",
        (headers) =>
          headers["x-clickhouse-ssl-certificate-auth"] === "on" &&
          headers["x-clickhouse-user"] === "ann" &&
          !headers.authorization,
      ],
      [
        "with no password",
        (headers) => headers.authorization === `Basic ${btoa("ann:")}` && !headers["x-clickhouse-user"],
      ],
    ])("a user is let in %s, and is refused once at most", async (_, admits) => {
      let refusals = 0;
      const server = createHttpsServer({ ...pem.server, ca: pem.ca, requestCert: true }, (request, response) => {
        if (admits(request.headers)) return answering("25.8.1.1")(request, response);
        refusals++;
        response.writeHead(403).end("Code: 516. DB::Exception: ann: Authentication failed. (AUTHENTICATION_FAILED)");
      });
      const connection = { ...trusting, url: await listen(server, "https"), user: "ann", password: undefined };
      expect([(await testWith(connection)).ok, (await testWith(connection)).ok]).toEqual([true, true]);
      expect(refusals).toBeLessThan(2);
    });

    test.each([
      [{}, true],
      [{ server_name: "logs.test" }, true],
      [{ ca_cert: undefined, verify: false }, true],
      [{ ca_cert: undefined }, "Add the CA certificate"],
      [{ server_name: "other.test" }, "for another name"],
      [{ client_cert: undefined, client_key: undefined }, "client certificate"],
    ])("with the right certificates but %o", async (change, outcome) => {
      const { ok, hint } = await testWith({ ...trusting, ...change });
      expect(ok || hint).toEqual(outcome === true || expect.stringContaining(outcome as string));
    });
  });

  test("cancelling stops the query on the server", async () => {
    await clickhouse.sql(
      "CREATE VIEW endless AS SELECT toDateTime(number) AS time FROM numbers(1e6) WHERE sleepEachRow(0.00004) = 0",
    );
    const running = () =>
      clickhouse.sql(
        "SELECT count() FROM system.processes WHERE query LIKE '%`endless`%' AND query NOT LIKE '%processes%'",
      );
    const controller = new AbortController();
    const counted = select(await clickhouse.open({ table: "endless" })).count(controller.signal);
    await expect.poll(running, PATIENTLY).toBe("1");
    controller.abort();
    await expect(counted).rejects.toMatchObject({ name: "AbortError" });
    await expect.poll(running, { timeout: 20_000 }).toBe("0");
  });

  test("following notices new, late and tied rows, holds a paused view still, and outlives an outage", async () => {
    const sockets = new Set<Socket>();
    let isUp = true;
    const url = await listen(
      createServer((socket) => (isUp ? forward(sockets.add(socket) && socket) : socket.destroy())),
      "http",
    );
    const dataset = await clickhouse.open({ table: "live", connection: { ...clickhouse.server.reader, url } });
    const changes: (string | null)[] = [];
    const controller = new AbortController();
    const following = dataset.follow((problem) => changes.push(problem), controller.signal);
    async function insert(rows: string): Promise<void> {
      const { mark } = dataset;
      await clickhouse.sql(`INSERT INTO live SELECT ${rows}`);
      await expect.poll(() => dataset.mark, PATIENTLY).toBeGreaterThan(mark);
    }

    await insert("1, now64(), 'first'");
    const paused = dataset.mark;
    await insert("number + 2, now64(), 'tied' FROM numbers(3000)");
    expect(await idsOf(select(dataset, "", { asOf: paused }))).toEqual([1]);
    await insert("0, now64() - 30, 'late'");
    expect(await select(dataset).count(signal)).toBe(3002);

    isUp = false;
    for (const socket of sockets) socket.destroy();
    await expect.poll(() => changes.at(-1), PATIENTLY).toContain("Cannot reach ClickHouse");
    isUp = true;
    await expect.poll(() => changes.at(-1), PATIENTLY).toBeNull();
    controller.abort();
    await following;
  });
});

describe.skipIf(skipClickHouse() || usesRealClickHouse)(
  "a server that quotes 64-bit integers, as those before 25.8 do",
  () => {
    const clickhouse = useClickHouse(undefined, "25.3");

    test("gives nested numbers as numbers, or says where it cannot", async () => {
      await clickhouse.sql(`CREATE VIEW nested AS SELECT toDateTime(1) AS time, [[toInt64(1), NULL]] AS list,
      map('a/"', [toUInt64(18446744073709551615)]) AS counts, CAST('{"n":7}', 'JSON') AS doc`);
      const read = async (connection: object) => {
        const source = clickhouse.source({ table: "nested", connection });
        const [row] = await select(await clickhouseBackend.open(source, signal)).rows("newest", 0, 1, signal);
        const { time: _, ...values } = row!.columns;
        return [stringifyJson(values), (await clickhouseBackend.test(source, REACH, signal)).message];
      };
      const typed = String.raw`{"list":[[1,null]],"counts":{"a/\"":[18446744073709551615]}`;
      expect(await read(clickhouse.server.admin)).toEqual([
        `${typed},"doc":{"n":7}}`,
        expect.stringMatching(/4 columns$/),
      ]);
      expect(await read(clickhouse.server.reader)).toEqual([
        `${typed},"doc":{"n":"7"}}`,
        expect.stringContaining("inside doc are read as text"),
      ]);
    });
  },
);
