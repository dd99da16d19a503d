import { connect, createServer, type Server, type Socket } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { clickhouseBackend } from "../../server/backends/clickhouse/backend.ts";
import { listenOnLoopback } from "../../server/testing/ports.ts";
import { type Certificates, makeCertificates } from "../support/certificates.ts";
import { skipClickHouse } from "../support/clickhouse.ts";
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

  describe("over TLS", () => {
    let pem: Certificates;
    let trusting: object;
    beforeAll(async () => {
      pem = await makeCertificates();
      const url = await listen(createTlsServer({ ...pem.server, ca: pem.ca, requestCert: true }, forward), "https");
      trusting = { url, ca_cert: pem.ca, client_cert: pem.client.cert, client_key: pem.client.key };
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
