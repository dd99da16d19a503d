import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort } from "../../server/testing/ports.ts";
import { Explorer } from "../support/explorer.ts";
import { expect, test } from "../support/gateway.ts";
import { findProgram, mustSkip } from "../support/programs.ts";
import { firstAdmin, logLine, signIn } from "./testing/team.ts";

const NGINX = findProgram("nginx");
test.skip(mustSkip("nginx", NGINX !== undefined));

let folder: string;
let nginx: ChildProcess | undefined;

test.beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "logloupe-nginx-"));
});

test.afterEach(async () => {
  if (nginx?.exitCode === null) await Promise.all([once(nginx, "exit"), nginx.kill()]);
  rmSync(folder, { recursive: true });
});

/** Runs the example from deploy/, with only the upstream's port changed. */
function startNginx(port: number, upstream: string) {
  const location = readFileSync(new URL("../../deploy/nginx.conf", import.meta.url), "utf8");
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`);
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off; master_process off; pid nginx.pid; events {}
     http { access_log off; ${temporary.join(" ")}
       server { listen 127.0.0.1:${port}; location / { return 404; }
         ${location.replace("127.0.0.1:7514", upstream)} } }`,
  );
  nginx = spawn(NGINX!, ["-p", folder, "-c", "nginx.conf", "-e", "error.log"], { stdio: "inherit" });
}

test("behind nginx at /tools/logs/, a deep link signs in, tails live, and outlasts a restart", async ({
  page,
  serve,
}) => {
  const log = join(folder, "app.log");
  writeFileSync(log, logLine("WARN order 1 is slow") + logLine("INFO started"));
  const port = await freePort();
  const home = `http://127.0.0.1:${port}/tools/logs/`;
  const gateway = await serve({ args: [log, "--accounts", "--public-url", home, "--trusted-proxies", "1"] });
  await firstAdmin(gateway);
  startNginx(port, new URL(gateway.url).host);
  await expect.poll(() => fetch(`${home}readiness`).then((reply) => reply.text(), String)).toBe("ok");

  const faults: string[] = [];
  page.on("response", (reply) => reply.status() > 401 && faults.push(`${reply.status()} ${reply.url()}`));
  page.on("request", (request) => request.url().startsWith(home) || faults.push(request.url()));
  page.on("console", (message) => message.text().includes("Content Security Policy") && faults.push(message.text()));
  await page.goto(`${home}sources/files/explore?v=1&query=order&live=true`);
  await signIn(page, "admin");
  const explorer = new Explorer(page);
  await explorer.expectCount(1);
  await page.reload();
  await explorer.expectCount(1);
  appendFileSync(log, logLine("ERROR order 2 failed"));
  await explorer.expectCount(2);
  expect(await explorer.copyLink()).toContain(`${home}sources/files/explore?`);
  expect(faults).toEqual([]);

  await gateway.halt();
  appendFileSync(log, logLine("ERROR order 3 failed"));
  await gateway.start();
  await explorer.expectCount(3);
});
