import { randomBytes } from "node:crypto";
import { type ConnectedSource, parseSource } from "../../../src-worker/model/source/source.ts";
import { isChdbInstalled, startChdb } from "./chdb/start-chdb.ts";
import { CREATE_DEMO_TABLE, INSERT_DEMO_ROWS } from "./demo-rows.ts";

interface DemoTable {
  source: ConnectedSource;
  stop(): Promise<void>;
}

const INSERT_EVERY_MS = 2000;

/** A generated table on the embedded engine, or null where that is not installed. Nothing runs until it is opened. */
export async function startDemoTable(): Promise<DemoTable | null> {
  if (!isChdbInstalled()) return null;
  const viewer = { name: "viewer", password: randomBytes(24).toString("hex"), readonly: true };
  const writer = { name: "writer", password: randomBytes(24).toString("hex"), readonly: false };
  const server = await startChdb({ users: [viewer, writer], setup: [CREATE_DEMO_TABLE, INSERT_DEMO_ROWS] });
  const headers = { Authorization: `Basic ${btoa(`${writer.name}:${writer.password}`)}` };
  let isInserting = false;
  const timer = setInterval(async () => {
    if (isInserting || !server.isRunning()) return;
    isInserting = true;
    // The next insert makes up for one that failed.
    await fetch(server.url, { method: "POST", headers, body: INSERT_DEMO_ROWS })
      .then((response) => response.text())
      .catch(() => {});
    isInserting = false;
  }, INSERT_EVERY_MS).unref();

  const source = parseSource({
    slug: "demo-clickhouse",
    name: "Demo on ClickHouse",
    description: "Generated OpenTelemetry logs in an embedded ClickHouse. Payments fail for three minutes each hour.",
    kind: "clickhouse",
    table: "otel_logs",
    raw_sql: true,
    severity_rules: { extract: [] },
    defaults: { fields: "ServiceName, body", from: "now-1h" },
  });
  return {
    source: { ...source, connection: { url: server.url, user: viewer.name, password: viewer.password } },
    stop(): Promise<void> {
      clearInterval(timer);
      return server.stop();
    },
  };
}
