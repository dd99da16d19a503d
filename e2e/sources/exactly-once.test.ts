import { appendFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { eventually, numbered, Recording, sourceOf } from "../../server/backends/testing/recording.ts";
import { type CuttingProxy, startCuttingProxy } from "../../server/streams/testing/cutting-proxy.ts";
import { startStreamGateway } from "../../server/streams/testing/stream-gateway.ts";
import { scratchFolder } from "../../server/testing/scratch-folder.ts";
import { type DockerEngine, mustSkipDocker, startDocker } from "../support/docker.ts";
import { Kubernetes, mustSkipKubernetes } from "../support/kubernetes.ts";

/** The lines are written in bursts, and something is broken during each. */
const [BURSTS, BURST] = [10, 10_000];

interface Writer {
  source: object;
  /** Between the gateway and the back end, where there is a network. */
  upstream?: CuttingProxy;
  write(lines: string[], burst: number): unknown;
}

let engine: DockerEngine;
let api: Kubernetes;
const missing = { docker: mustSkipDocker(), kubernetes: mustSkipKubernetes() };
beforeAll(async () => {
  [engine, api] = await Promise.all([
    missing.docker ? undefined : startDocker(),
    missing.kubernetes ? undefined : Kubernetes.start(),
  ]);
});
afterAll(() => Promise.all([engine?.stop(), api?.stop()]));

const WRITERS: Record<string, (name: string) => Promise<Writer>> = {
  async file() {
    const path = join(scratchFolder(), "app.log");
    writeFileSync(path, "");
    return {
      source: { include: [path], poll_interval: "10ms", refresh_interval: "10ms" },
      write(lines, burst) {
        appendFileSync(path, `${lines.join("\n")}\n`);
        if (burst % 4 === 1) renameSync(path, `${path}.${burst}`);
      },
    };
  },

  async docker(name) {
    const print = `seq $((n * ${BURST} + 1)) $((n * ${BURST} + ${BURST})) | awk '{print "line " $1 > ($1 % 7 ? "/dev/stdout" : "/dev/stderr")}'`;
    await engine.run(
      name,
      `for n in $(seq 0 ${BURSTS - 1}); do until [ -e /$n ]; do sleep 0.02; done; ${print}; done`,
      { detach: true },
    );
    const upstream = await startCuttingProxy(engine.socket);
    return {
      source: {
        kind: "docker",
        connection: { address: `tcp://127.0.0.1:${upstream.port}` },
        scope: { containers: [name] },
      },
      upstream,
      write: (_lines, burst) => engine.touch(name, `/${burst}`),
    };
  },

  async kubernetes() {
    await api.reset();
    const app = await api.addApp("api");
    const upstream = await startCuttingProxy({ host: "127.0.0.1", port: Number(new URL(api.server.url).port) });
    const kubeconfig_text = api.kubeconfigText().replace(api.server.url, `https://127.0.0.1:${upstream.port}`);
    return {
      source: { kind: "kubernetes", connection: { kubeconfig_text } },
      upstream,
      async write(lines, burst) {
        if (burst === 5) await app.start();
        // A thousand lines share each time.
        const timeOf = (index) =>
          new Date(Date.UTC(2026, 0, 15, 0, burst, 0, 300 * Math.floor(index / 1000))).toISOString();
        app.current.push(...lines.map((line, index) => ({ time: timeOf(index), text: `${line}\n` })));
        app.emit("change");
      },
    };
  },
};

describe.each(Object.keys(WRITERS))("100,000 numbered lines from %s", (kind) => {
  const cases = [
    ["as written", [], (line) => line],
    ["masked", [{ text: "line", placeholder: "L" }], (line) => line.replace("line", "L")],
  ];
  test.skipIf(missing[kind]).each(cases)(
    "each arrive once through repeated cuts, %s",
    async (_, masking, shown) => {
      const { source, upstream, write } = await WRITERS[kind](`counter-${masking.length}`);
      const gateway = await startStreamGateway(sourceOf({ ...source, masking }));
      const tail = await new Recording(gateway.feed, { follow: true }).caughtUp();
      const received = () => tail.count("data");

      for (let burst = 0; burst < BURSTS; burst++) {
        const before = received();
        // The connection that is open is cut at once, and the next in the middle of a frame or a line.
        const victim = upstream && burst % 2 ? upstream : gateway.proxy;
        const cuts = victim.cuts;
        victim.allowance = () => (victim.cuts === cuts ? 30_011 + 1009 * burst : Number.MAX_SAFE_INTEGER);
        if (burst % 3 === 2) gateway.restart();
        victim.cutAll();
        await write(numbered(BURST, burst * BURST + 1), burst);
        await eventually(() => victim.cuts).toBeGreaterThan(cuts);
        await eventually(received).toBeGreaterThan(before);
      }

      await expect
        .poll(() => tail.lines().length, { timeout: 90_000, interval: 500 })
        .toBeGreaterThanOrEqual(BURSTS * BURST);
      const numberOf = (line) => Number(line.split(" ")[1]);
      // Only a container's stdout and stderr may overtake each other.
      const lines = kind === "docker" ? tail.lines().sort((a, b) => numberOf(a) - numberOf(b)) : tail.lines();
      const expected = numbered(BURSTS * BURST).map(shown);
      expect(lines.filter((line, index) => line !== expected[index]).slice(0, 3)).toEqual([]);
    },
    180_000,
  );
});
