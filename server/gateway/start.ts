import { createServer, type Server } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { destination, type Logger, pino, stdTimeFunctions } from "pino";
import { AlertRunner } from "../alerts/runner.ts";
import { QuestionPool } from "../ask/pool.ts";
import { startDemoTable } from "../backends/clickhouse/demo.ts";
import { releasePipes, retainPipes } from "../backends/file/pipes.ts";
import { openCatalog } from "../catalog/catalog.ts";
import { findSource } from "../catalog/sources.ts";
import { sharedEmails } from "../catalog/users.ts";
import { createApp } from "../http/app.ts";
import { listen } from "../http/listen.ts";
import { attachStreams } from "../http/upgrade.ts";
import type { Settings } from "../settings/complete.ts";
import { keepAuditPruned } from "./change.ts";
import { declareDemo, declareSources } from "./declared-sources.ts";
import type { Gateway } from "./gateway.ts";
import { createMetrics } from "./metrics.ts";
import { chooseMode } from "./mode.ts";
import { keyByFiles } from "./source-keys.ts";

const GRACE_MS = 10_000;
/** Longer than a proxy or client keeps an idle connection, so that none is closed just as it is used again. */
const KEEP_ALIVE_MS = 125_000;
/** A link holds a query of up to 64 KB, percent-encoded, and encoded once more on the way through sign-in. */
const MAX_HEADER_BYTES = 512 * 1024;

interface RunningGateway {
  /** Where the gateway listens, with its sub-path. */
  url: string;
  /** Lets its holder make the first admin, while there is none. */
  setupToken: string | null;
  /** Finishes the requests under way, then lets go of everything. */
  stop(): Promise<void>;
}

export async function startGateway(
  settings: Settings,
  files: string[],
  warn: (message: string) => void,
): Promise<RunningGateway> {
  const declared = await declareSources(files, settings.source, warn);
  const catalog = await openCatalog(settings);
  const cleanUps: (() => unknown)[] = [() => catalog.close()];
  const stop = async (): Promise<void> => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  };
  try {
    const team = (await chooseMode(settings, catalog)) === "team";
    const log = createLog(settings.logLevel ?? (team ? "info" : "warn"));
    const accounts = team
      ? await (await import("../accounts/accounts.ts")).startAccounts(settings, catalog, log)
      : null;
    for (const slug of declared.keys()) {
      if (await findSource(catalog, slug)) warn(`The declared source "${slug}" hides a saved one of the same slug.`);
    }
    await keyByFiles(declared, catalog, team, warn);
    for (const email of team ? await sharedEmails(catalog) : []) {
      warn(`Several users have the address ${email}, so it signs none of them in. Change that under Administration.`);
    }
    cleanUps.push(releasePipes);
    for (const { source } of declared.values()) await retainPipes(source);
    const demo = await startDemoTable();
    if (demo) {
      cleanUps.push(() => demo.stop());
      declareDemo(declared, demo.source, team);
    }
    const metrics = await createMetrics(settings.metrics);
    const questions = new QuestionPool(settings);
    cleanUps.push(() => questions.stop());
    const gateway: Gateway = {
      settings,
      catalog,
      declared,
      accounts,
      log,
      metrics,
      questions,
      alertFindings: new Map(),
      events: new EventTarget(),
      stopping: false,
    };
    cleanUps.push(await keepAuditPruned(gateway));
    const server = createServer(
      { maxHeaderSize: MAX_HEADER_BYTES, keepAliveTimeout: KEEP_ALIVE_MS },
      getRequestListener(createApp(gateway).fetch),
    );
    const closeStreams = attachStreams(gateway, server);
    cleanUps.push(async () => {
      gateway.stopping = true;
      closeStreams();
      await drain(server);
      log.info("stopped");
    });
    const url = `${await listen(server, settings)}${settings.basePath}`;
    const alerts = new AlertRunner(gateway, url);
    cleanUps.push(() => alerts.stop());
    alerts.start();
    log.info({ url, accounts: team, dataDir: settings.dataDir }, "listening");
    return { url, setupToken: accounts?.setupToken ?? null, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

function createLog(level: string): Logger {
  const formatters = { level: (label: string): object => ({ level: label }) };
  return pino(
    { level, base: null, timestamp: stdTimeFunctions.isoTime, formatters },
    destination({ fd: 2, sync: true }),
  );
}

async function drain(server: Server): Promise<void> {
  const closed = new Promise((resolve) => server.close(resolve));
  // A kept-alive connection falls idle only when its last reply is done.
  const sweeping = setInterval(() => server.closeIdleConnections(), 50);
  let deadline: NodeJS.Timeout | undefined;
  await Promise.race([closed, new Promise((resolve) => (deadline = setTimeout(resolve, GRACE_MS)))]);
  clearInterval(sweeping);
  clearTimeout(deadline);
  server.closeAllConnections();
}
