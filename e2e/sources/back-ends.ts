import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { skipClickHouse, startClickHouse } from "../support/clickhouse.ts";
import { mustSkipDocker, startDocker } from "../support/docker.ts";
import { mustSkipJournal, mustSkipSsh, Sshd, writeJournal } from "../support/hosts.ts";
import { Kubernetes, mustSkipKubernetes } from "../support/kubernetes.ts";

export interface StartedBackEnd {
  /** The keys of a source that reads the log, and those that make it name something called `missing`. */
  source: object;
  broken: object;
  writeLater(): unknown;
  stop(): unknown;
}

interface BackEnd {
  skip(): boolean;
  /** Puts `lines` in a log, each at a time of its own. `later` follows on request. */
  start(lines: string[], later: string, folder: string): Promise<StartedBackEnd>;
}

/** Nine digits, a little apart, within the last minute. */
function times(): () => string {
  const second = new Date(Date.now() - 30_000).toISOString().slice(0, 20);
  let count = 0;
  return () => `${second}${String(++count * 1001).padStart(9, "0")}Z`;
}

export const BACK_ENDS: Record<string, BackEnd> = {
  file: {
    skip: () => false,
    async start(lines, later, folder) {
      const [path, nextTime] = [join(folder, "app.log"), times()];
      const write = (line: string): void => appendFileSync(path, `${nextTime()} stdout F ${line}\n`);
      lines.forEach(write);
      return {
        source: { include: [path] },
        broken: { include: [join(folder, "missing.log")] },
        writeLater: () => write(later),
        stop() {},
      };
    },
  },

  ssh: {
    skip: mustSkipSsh,
    async start(lines, later, folder) {
      const [sshd, file] = await Promise.all([Sshd.start(), BACK_ENDS.file!.start(lines, later, folder)]);
      return { ...file, source: { ...file.source, connection: sshd.connection }, stop: () => sshd.stop() };
    },
  },

  journald: {
    skip: mustSkipJournal,
    async start(lines, later, folder) {
      const firstMs = Date.now() - 30_000;
      const entries = lines.map((MESSAGE, index) => ({
        time: BigInt(firstMs * 1000 + index) * 1000n,
        fields: { MESSAGE },
      }));
      await writeJournal(folder, entries);
      return {
        source: { directory: folder },
        broken: { directory: join(folder, "missing") },
        writeLater: () => writeJournal(folder, [{ fields: { MESSAGE: later } }]),
        stop() {},
      };
    },
  },

  docker: {
    skip: mustSkipDocker,
    async start(lines, later, folder) {
      const engine = await startDocker();
      const echo = (line: string): string => `echo '${line}'; sleep 0.02`;
      const script = [
        ...lines.map(echo),
        "touch /written",
        "until [ -e /later ]; do sleep 0.1; done",
        echo(later),
      ].join("; ");
      await engine.run("contract", script, { detach: true });
      await engine.docker("exec", "contract", "sh", "-c", "until [ -e /written ]; do sleep 0.1; done");
      return {
        source: { connection: { address: engine.address }, scope: { labels: [engine.label] } },
        broken: { connection: { address: `unix://${join(folder, "missing.sock")}` } },
        writeLater: () => engine.touch("contract", "/later"),
        stop: engine.stop,
      };
    },
  },

  kubernetes: {
    skip: mustSkipKubernetes,
    async start(lines, later) {
      const api = await Kubernetes.start();
      const app = await api.addApp("contract");
      for (const line of lines) app.log(line);
      return {
        source: { connection: { kubeconfig: api.kubeconfig } },
        broken: { scope: { contexts: ["missing"] } },
        writeLater: () => app.log(later),
        stop: () => api.stop(),
      };
    },
  },

  clickhouse: {
    skip: skipClickHouse,
    async start(lines, later) {
      const server = await startClickHouse();
      const nextTime = times();
      const insert = (body: string, time: string): Promise<string> =>
        server.sql(`INSERT INTO contract FORMAT JSONEachRow ${JSON.stringify({ at: time.slice(0, -1), line: body })}`);
      await server.sql("CREATE TABLE contract (at DateTime64(9, 'UTC'), line String) ENGINE = MergeTree ORDER BY at");
      for (const line of lines) await insert(line, nextTime());
      return {
        source: {
          connection: server.reader,
          database: server.database,
          table: "contract",
          time_column: "at",
          body_column: "line",
        },
        broken: { table: "missing" },
        writeLater: () => insert(later, new Date().toISOString()),
        stop: server.stop,
      };
    },
  },
};
