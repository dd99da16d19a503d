import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const COMMAND: string = fileURLToPath(new URL("../../dist/server/logloupe.js", import.meta.url));

export interface GatewayOptions {
  /** What follows `logloupe serve`. A free port and the data folder are added. */
  args?: string[];
  env?: Record<string, string>;
  /** By default a new folder, which `stop` removes. */
  dataDir?: string;
  /** Written to standard input, which is then closed. Without it, write to `process.stdin` at will. */
  stdin?: string;
  port?: number;
}

export interface GatewayProcess {
  /** The home page. It ends in a slash. */
  url: string;
  /** The URL that the command printed, which leads to the FILEs where there are any. */
  printedUrl: string;
  dataDir: string;
  process: ChildProcessWithoutNullStreams;
  /** Both outputs since the last start. */
  output(): string;
  /** Calls `api/v1/PATH` and gives the JSON reply. It throws on a failure. */
  api<Reply = unknown>(method: string, path: string, body?: unknown): Promise<Reply>;
  /** Ends the process but keeps its data, for `start`. */
  halt(signal?: NodeJS.Signals): Promise<void>;
  /** Starts it again, on the same port and data. */
  start(): Promise<void>;
  restart(signal?: NodeJS.Signals): Promise<void>;
  stop(): Promise<void>;
}

export async function callApi<Reply>(
  url: string,
  method: string,
  path: string,
  body?: unknown,
  headers = {},
): Promise<Reply> {
  const response = await fetch(`${url}api/v1/${path}`, { method, headers, body: JSON.stringify(body) });
  const text = await response.text();
  if (!response.ok) throw new Error(`${method} ${path} answered ${response.status}: ${text}`);
  return (text ? JSON.parse(text) : undefined) as Reply;
}

/** Runs the built command, so `npm run build` comes first. */
export async function startGateway({
  args = [],
  env,
  dataDir,
  stdin,
  port = 0,
}: GatewayOptions = {}): Promise<GatewayProcess> {
  let output = "";
  const gateway = {
    dataDir: dataDir ?? mkdtempSync(join(tmpdir(), "logloupe-data-")),
    output: () => output,
    api: (method, path, body) => callApi(gateway.url, method, path, body),
    async start() {
      const samePort = gateway.url ? new URL(gateway.url).port : String(port);
      const child = spawn(
        process.execPath,
        [COMMAND, "serve", "--port", samePort, "--data-dir", gateway.dataDir, ...args],
        {
          env: { ...process.env, ...env },
        },
      );
      gateway.process = child;
      output = "";
      child.stdin.on("error", () => undefined);
      if (stdin !== undefined) child.stdin.end(stdin);
      gateway.printedUrl = await new Promise((resolve, reject) => {
        const read = (text: string): void => {
          output += text;
        };
        child.stderr.setEncoding("utf8").on("data", read);
        child.stdout.setEncoding("utf8").on("data", (text: string) => {
          read(text);
          const url = /Logloupe is at (\S+)\n/.exec(output)?.[1];
          if (url) resolve(url);
        });
        child.on("close", (code) => reject(new Error(`The gateway ended with code ${code}:\n${output}`)));
      });
      gateway.url = gateway.printedUrl.replace(/sources\/files\/explore.*$/, "");
    },
    async halt(signal = "SIGTERM") {
      const child = gateway.process;
      if (child.exitCode === null && child.signalCode === null)
        await Promise.all([once(child, "exit"), child.kill(signal)]);
    },
    async restart(signal) {
      await gateway.halt(signal);
      await gateway.start();
    },
    async stop() {
      await gateway.halt();
      if (!dataDir) rmSync(gateway.dataDir, { recursive: true, force: true });
    },
  } as GatewayProcess;
  await gateway.start().catch(async (error: unknown) => {
    await gateway.stop();
    throw error;
  });
  return gateway;
}
