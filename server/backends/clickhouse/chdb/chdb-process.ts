import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import type { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Session } from "chdb";
import { createHttpFront } from "./http-front.ts";
import type { ChdbOptions } from "./start-chdb.ts";

/** The child process: it takes its options as the first message, and then the connections that its parent accepts. */

const folder = mkdtempSync(join(tmpdir(), "logloupe-chdb-"));

/** The data is disposable, and an orderly exit would wait for running queries. */
function quit(): void {
  try {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  } finally {
    process.kill(process.pid, "SIGKILL");
  }
}
for (const event of ["disconnect", "SIGINT", "SIGTERM"]) process.on(event, quit);

process.once("message", ({ users, setup = [], config = "<clickhouse/>" }: ChdbOptions) => {
  const configFile = join(folder, "config.xml");
  writeFileSync(configFile, config);
  const openSession = (): Session =>
    new Session(join(folder, "data"), { connectionArgs: [`--config-file=${configFile}`] });
  // The engine runs for as long as one session is open.
  const first = openSession();
  process.on("exit", () => first.close());
  for (const statement of setup) first.query(statement);
  const front = createHttpFront(openSession, users);
  process.on("message", (_, socket) => socket && front.emit("connection", (socket as Socket).resume()));
  process.send?.("ready");
});
