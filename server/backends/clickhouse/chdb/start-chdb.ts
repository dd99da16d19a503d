import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { type AddressInfo, createServer } from "node:net";
import { fileURLToPath } from "node:url";
import type { FrontUser } from "./http-front.ts";

export interface ChdbOptions {
  users: FrontUser[];
  /** Statements to run before the first request. */
  setup?: string[];
  /** The engine's configuration, as XML. */
  config?: string;
}

interface ChdbServer {
  url: string;
  /** Whether a connection has started the engine. */
  isRunning(): boolean;
  stop(): Promise<void>;
}

export function isChdbInstalled(): boolean {
  try {
    return Boolean(createRequire(import.meta.url).resolve("chdb"));
  } catch {
    return false;
  }
}

function forkEngine(): ChildProcess {
  const built = !import.meta.url.endsWith(".ts");
  const entry = built ? "./chdb-process.js" : "./chdb-process.ts";
  return fork(fileURLToPath(new URL(entry, import.meta.url)), {
    execArgv: built ? [] : ["--import", createRequire(import.meta.url).resolve("tsx")],
    // Each running query holds a thread, and KILL QUERY needs one too.
    env: { ...process.env, UV_THREADPOOL_SIZE: "32" },
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
}

/** ClickHouse on a loopback port. The engine starts, in a process of its own, when the first connection comes. */
export async function startChdb(options: ChdbOptions): Promise<ChdbServer> {
  let engine: { process: ChildProcess; ready: Promise<unknown>; exited: Promise<unknown> } | undefined;

  function launch(): NonNullable<typeof engine> {
    const child = forkEngine();
    const exited = new Promise((resolve) => child.on("exit", resolve).on("error", resolve)).then(() => {
      engine = undefined;
    });
    child.send(options);
    return { process: child, exited, ready: Promise.race([once(child, "message").catch(() => {}), exited]) };
  }

  const listener = createServer({ pauseOnConnect: true }, async (socket) => {
    engine ??= launch();
    const { process: child, ready } = engine;
    await ready;
    child.send("connection", socket, (failure) => failure && socket.destroy());
  });
  await once(listener.listen(0, "127.0.0.1").unref(), "listening");

  return {
    url: `http://127.0.0.1:${(listener.address() as AddressInfo).port}`,
    isRunning: () => engine !== undefined,
    async stop(): Promise<void> {
      listener.close();
      engine?.process.kill();
      await engine?.exited;
    },
  };
}
