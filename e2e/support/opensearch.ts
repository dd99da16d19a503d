import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { freePort } from "../../server/testing/ports.ts";
import { sleep } from "../../src-worker/model/waiting.ts";
import { mustSkip } from "./programs.ts";

/** Where `.ci/run` installs conda-forge's build. */
const INSTALLED = join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "logloupe/conda/opensearch");
const GIVEN_URL = process.env.LOGLOUPE_TEST_OPENSEARCH;
const NOBODY = 65534;
const START_MS = 170_000;

export interface SearchNode {
  url: string;
  stop(): Promise<void>;
}

export function mustSkipOpenSearch(): boolean {
  return mustSkip("OpenSearch", GIVEN_URL !== undefined || existsSync(join(INSTALLED, "libexec/opensearch")));
}

/** A real node of the tests' own, on loopback, with no plugins and so no authentication. */
export async function startOpenSearch(): Promise<SearchNode> {
  if (GIVEN_URL) return { url: GIVEN_URL, stop: async () => {} };
  const folder = mkdtempSync(join(tmpdir(), "logloupe-opensearch-"));
  const [home, java, logFile] = ["node", "jvm", "log"].map((name) => join(folder, name)) as [string, string, string];
  // It refuses to run as root, and another user may be unable to enter the cache, so it runs from a copy.
  execFileSync("cp", ["-a", join(INSTALLED, "libexec/opensearch"), home]);
  execFileSync("sh", [
    "-c",
    'cp -aL "$1" "$2" 2>/dev/null || test -x "$2/bin/java"',
    "-",
    `${INSTALLED}/lib/jvm`,
    java,
  ]);
  for (const name of ["logs", "plugins", "tmp"]) mkdirSync(join(home, name), { recursive: true });
  const port = await freePort();
  const settings = {
    "discovery.type": "single-node",
    "network.host": "127.0.0.1",
    "http.port": port,
    "transport.port": await freePort(),
    "cluster.routing.allocation.disk.threshold_enabled": false,
  };
  const lines = Object.entries(settings).map(([name, value]) => `${name}: ${value}\n`);
  writeFileSync(join(home, "config/opensearch.yml"), lines.join(""));
  const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;
  if (user) execFileSync("chown", ["-R", `${NOBODY}:${NOBODY}`, folder]);

  const env = {
    PATH: process.env.PATH,
    OPENSEARCH_JAVA_HOME: java,
    OPENSEARCH_TMPDIR: join(home, "tmp"),
    // A short run gains nothing from the optimising compiler.
    OPENSEARCH_JAVA_OPTS: "-Xms512m -Xmx512m -XX:TieredStopAtLevel=1",
  };
  const log = openSync(logFile, "a");
  const child = spawn(join(home, "bin/opensearch"), [], { cwd: home, env, stdio: ["ignore", log, log], ...user });
  closeSync(log);
  const exited = once(child, "exit");
  const kill = (): void => void child.kill("SIGKILL");
  process.once("exit", kill);
  const stop = async (): Promise<void> => {
    kill();
    await exited;
    process.off("exit", kill);
    rmSync(folder, { recursive: true, force: true });
  };

  const url = `http://127.0.0.1:${port}`;
  for (const endMs = Date.now() + START_MS; Date.now() < endMs && child.exitCode === null; await sleep(250)) {
    const health = await fetch(`${url}/_cluster/health?wait_for_status=yellow&timeout=1s`).catch(() => undefined);
    if (health?.ok) return { url, stop };
  }
  const written = readFileSync(logFile, "utf8").slice(-3000);
  await stop();
  throw new Error(`OpenSearch did not start:\n${written}`);
}
