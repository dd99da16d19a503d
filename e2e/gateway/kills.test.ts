import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { createClient } from "@libsql/client";
import { expect, onTestFinished, test } from "vitest";
import { clientOf, SNAPSHOT } from "../../server/testing/test-gateway.ts";
import { startGateway } from "../support/gateway-process.ts";

const KILLS = 50;

test(`${KILLS} kills during writes lose no acknowledged change`, { timeout: 600_000 }, async () => {
  const gateway = await startGateway();
  onTestFinished(gateway.stop);
  const api = clientOf(gateway.url);
  const view = { name: "View", scope: "shared", state: "" };
  const counter = (await api.ok("POST", "sources/demo/views", view)).slug;
  const acknowledged = { connections: [] as string[], deleted: [] as string[], snapshots: [] as string[], revision: 1 };
  let serial = 0;

  const writers = [
    async () => {
      const name = `kept-${serial++}`;
      await api.ok("POST", "connections", { name, kind: "clickhouse", settings: { password: name } });
      acknowledged.connections.push(name);
    },
    async () => {
      const { slug } = await api.ok("POST", "sources/dropped/views", view);
      await api.ok("DELETE", `views/${slug}`);
      acknowledged.deleted.push(slug);
    },
    async () => {
      acknowledged.snapshots.push((await api.ok("POST", "sources/demo/snapshots?name=kept", SNAPSHOT)).id);
    },
    async () => {
      const { revision } = await api.ok("GET", `views/${counter}`);
      expect(revision).toBeGreaterThanOrEqual(acknowledged.revision);
      acknowledged.revision = (await api.ok("PUT", `views/${counter}`, { ...view, revision })).revision;
    },
  ];

  for (let round = 0; round < KILLS; round++) {
    // Each writer succeeds once, and is then cut off in the midst of writing as fast as it can.
    await Promise.all(writers.map((write) => write()));
    const endings = writers.map(async (write) => {
      for (;;) await write();
    });
    const settled = Promise.allSettled(endings);
    await sleep(round % 25);
    await gateway.halt("SIGKILL");
    // A cut connection is a TypeError. A refusal or a lost revision is not.
    for (const ending of await settled) expect(ending).toMatchObject({ reason: expect.any(TypeError) });
    await gateway.start();
  }

  const connections = (await api.ok("GET", "connections")).map(({ name }: { name: string }) => name);
  expect(connections).toEqual(expect.arrayContaining(acknowledged.connections));
  const views = (await api("GET", "sources/dropped/views")).text;
  expect(acknowledged.deleted.filter((slug) => views.includes(slug))).toEqual([]);
  expect((await api.ok("GET", `views/${counter}`)).revision).toBeGreaterThanOrEqual(acknowledged.revision);
  const snapshots = (await api.ok("GET", "sources/demo/snapshots")).map(({ id }: { id: string }) => id);
  expect(snapshots).toEqual(expect.arrayContaining(acknowledged.snapshots));
  for (const id of snapshots) {
    expect(Buffer.from(await (await fetch(`${gateway.url}api/v1/snapshots/${id}/file`)).arrayBuffer())).toEqual(
      SNAPSHOT,
    );
  }

  await gateway.halt();
  const catalog = createClient({ url: pathToFileURL(join(gateway.dataDir, "catalog.db")).href });
  const one = async (sql: string) => (await catalog.execute(sql)).rows[0]![0];
  expect(await one("PRAGMA integrity_check")).toBe("ok");
  expect(await one("SELECT count(*) FROM audit WHERE action = 'connection.create'")).toBe(connections.length);
  catalog.close();
});
