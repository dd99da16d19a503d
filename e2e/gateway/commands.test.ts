import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../../server/testing/scratch-folder.ts";
import { followSource } from "../../server/testing/stream-client.ts";
import { clientOf, SNAPSHOT, startListener } from "../../server/testing/test-gateway.ts";
import { COMMAND, type GatewayOptions, startGateway } from "../support/gateway-process.ts";
import { sessionFrom } from "./testing/team.ts";

async function serve(options?: GatewayOptions) {
  const gateway = await startGateway(options);
  onTestFinished(gateway.stop);
  return gateway;
}

const run = (args: string[], input = "") =>
  spawnSync(process.execPath, [COMMAND, ...args], { input, encoding: "utf8" });

test("two gateways start at once on one new data folder, each with its own FILEs", async () => {
  const folder = scratchFolder({ "app.log": "from the file\n" });
  const dataDir = join(folder, "data");
  const [first, second] = await Promise.all([
    serve({ dataDir, args: [join(folder, "app.log")] }),
    serve({ dataDir, args: ["-"], stdin: "from the pipe\n" }),
  ]);
  expect(first.printedUrl).toBe(`${first.url}sources/files/explore`);
  const streams = [first, second].map(({ url }) => followSource({ url, headers: {} }, "files"));
  await expect
    .poll(() => streams.map(({ text }) => text), { timeout: 20_000 })
    .toEqual(["from the file\n", "from the pipe\n"]);
  await first.api("POST", "sources", { source: { slug: "shared" } });
  expect(await second.api("GET", "sources/shared")).toMatchObject({ slug: "shared" });

  const busy = run(["--port", new URL(first.url).port, "--data-dir", dataDir]);
  expect([busy.status, busy.stderr]).toEqual([2, expect.stringContaining("already in use")]);
});

test("SIGTERM closes the streams and exits with 0, though standard input is open; the log is JSON", async () => {
  const gateway = await serve({ args: ["-", "--log-level", "info"] });
  gateway.process.stdin.write("line\n");
  const stream = followSource({ url: gateway.url, headers: {} }, "files");
  await expect.poll(() => stream.text, { timeout: 20_000 }).toBe("line\n");
  await gateway.api("POST", "connections?private=query", {
    name: "db",
    kind: "clickhouse",
    settings: { password: "private" },
  });
  await gateway.halt();
  expect(gateway.process.exitCode).toBe(0);
  await expect.poll(() => stream.ended).toBe("closed");

  await expect.poll(gateway.output).toContain("stopped");
  const entries = gateway
    .output()
    .split("\n")
    .filter((line) => line.startsWith("{"))
    .map((line) => JSON.parse(line));
  expect(entries).toContainEqual(
    expect.objectContaining({ level: "info", method: "POST", path: "/api/v1/connections", status: 201 }),
  );
  expect(gateway.output()).not.toContain("private");
});

test("`admin` makes the first admin, and later resets their password", async () => {
  const dataDir = scratchFolder();
  expect(run(["admin", "admin", "--data-dir", dataDir, "--password-stdin"], "short\n")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("at least 10"),
  });
  const password = /Password: (\S+)/.exec(run(["admin", "admin", "--data-dir", dataDir]).stdout)![1];
  const gateway = await serve({ dataDir });
  expect(gateway.output()).not.toContain("setup#");
  const admin = clientOf(gateway.url, {
    cookie: await sessionFrom(gateway.url, "sign-in", { username: "admin", password }),
  });
  expect((await admin.ok("GET", "info")).user.admin).toBe(true);

  run(["admin", "admin", "--data-dir", dataDir, "--password-stdin"], "a new password\n");
  expect((await admin("GET", "users")).status).toBe(401);
  await sessionFrom(gateway.url, "sign-in", { username: "admin", password: "a new password" });
});

test("a backup of a running gateway restores its sources, secrets and snapshots", async () => {
  const database = await startListener();
  onTestFinished(database.stop);
  const original = await serve();
  const source = { slug: "table", kind: "clickhouse", connection: { url: database.url, user: "reader" } };
  await original.api("POST", "sources", {
    source: { ...source, connection: { ...source.connection, password: "kept-secret" } },
  });
  const { id } = await clientOf(original.url).ok("POST", "sources/table/snapshots?name=evidence", SNAPSHOT);

  const dataDir = join(scratchFolder(), "backup");
  const backUp = () => run(["backup", dataDir, "--data-dir", original.dataDir]);
  expect(backUp()).toMatchObject({ status: 0, stdout: expect.stringContaining("1 snapshot") });
  expect(backUp()).toMatchObject({ status: 2, stderr: expect.stringContaining("not empty") });
  await original.stop();

  const restored = await serve({ dataDir });
  expect((await fetch(`${restored.url}api/v1/snapshots/${id}/file`)).status).toBe(200);
  await restored.api("POST", "drafts/test", { source, editing: "table" });
  expect(database.heard.join()).toContain("kept-secret");
});
