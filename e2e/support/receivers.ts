import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import type { Notice } from "../../server/contract/alerts.ts";
import { freePort, listenOnLoopback } from "../../server/testing/ports.ts";
import { findProgram, mustSkip } from "./programs.ts";

/** Where an alert's notices go in tests. */

/** Keeps each request, and answers it with `status`. A redirect leads to `/elsewhere`. */
export async function startWebhook() {
  const heard: { path: string; status: number; body: string; authorization?: string }[] = [];
  const server = createServer(async (request, response) => {
    const { url: path = "", headers } = request;
    heard.push({ path, body: await text(request), status: hook.status, authorization: headers.authorization });
    response.writeHead(hook.status, { Location: "/elsewhere" }).end();
  });
  const hook = {
    url: `http://127.0.0.1:${await listenOnLoopback(server)}`,
    status: 200,
    heard,
    /** The bodies that it took at a path. */
    taken: <Body = Notice>(path: string): Body[] =>
      heard.filter((one) => one.path === path && one.status === 200).map(({ body }) => JSON.parse(body)),
    stop: () => void server.close().closeAllConnections(),
  };
  return hook;
}

const ALERTMANAGER = findProgram("prometheus-alertmanager", "alertmanager");

export const skipAlertmanager = (): boolean => mustSkip("Alertmanager", ALERTMANAGER !== undefined);

/** The real one, with no cluster. It passes each alert and its end on to the webhook at `url`. */
export async function startAlertmanager(url: string) {
  const folder = mkdtempSync(join(tmpdir(), "logloupe-alertmanager-"));
  const route = { receiver: "hook", group_by: ["..."], group_wait: "0s", group_interval: "1s" };
  writeFileSync(
    join(folder, "config.yml"),
    JSON.stringify({ route, receivers: [{ name: "hook", webhook_configs: [{ url }] }] }),
  );
  const address = `127.0.0.1:${await freePort()}`;
  const flags = [`--config.file=${folder}/config.yml`, `--storage.path=${folder}`, `--web.listen-address=${address}`];
  const child = spawn(ALERTMANAGER!, [...flags, "--cluster.listen-address="], { stdio: "ignore" });
  const ended = once(child, "exit");
  while (!(await fetch(`http://${address}/-/ready`).catch(() => null))?.ok) {
    if (child.exitCode !== null) throw new Error(`Alertmanager ended with code ${child.exitCode}`);
    await sleep(50);
  }
  return {
    url: `http://${address}`,
    async stop() {
      child.kill();
      await ended;
      rmSync(folder, { recursive: true });
    },
  };
}
