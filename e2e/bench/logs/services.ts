import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { simulate } from "../../../src-worker/explain/testing/simulate.ts";
import { accessTime, Chance, type Log, SERVICES, START_MS, tally, writeRows } from "./writing.ts";

/** Logs in one layout each, as a single service or a traced system writes them. */

export const KEYS = 20;
export const RARE_WORD = "marmalade";
const RARE_EVERY = 9973;
const CLIENTS = 5000;
const AGENTS = ["curl/8.5.0", "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"];
/** The simulated system writes about this many lines for each request that it gets a second. */
const INCIDENT_LINES = 2900;

export interface RequestsLog extends Log {
  groups: [key: string, count: number, p95: number][];
}

/** JSON lines with one of a few keys, a skewed number and a unique id. */
export function writeRequests(folder: string, rows: number): RequestsLog {
  const chance = new Chance(1);
  const numbers = Array.from({ length: KEYS }, (): number[] => []);
  const path = join(folder, "requests.log");
  const bytes = writeRows(path, rows, (row) => {
    const key = chance.upTo(KEYS);
    const x = Math.floor(chance.fraction() ** 3 * 200_000) / 100;
    numbers[key]!.push(x);
    const time = new Date(START_MS + row * 85).toISOString();
    const id = `r${((row * 2_654_435_761) % 2 ** 32).toString(16)}`;
    return `${JSON.stringify({ time, level: "info", msg: `served user ${row % 99_991}`, k: `service-${key}`, x, id })}\n`;
  });
  const groups = numbers.map((all, key): RequestsLog["groups"][number] => [
    `service-${key}`,
    all.length,
    Float64Array.from(all).sort()[Math.floor(0.95 * all.length)]!,
  ]);
  return { paths: [path], rows, bytes, severity: { INFO: rows }, groups: groups.sort() };
}

export interface AccessLog extends Log {
  clients: Record<string, number>;
  /** The lines with `RARE_WORD`, and the last ten. */
  rare: string[];
  newest: string[];
}

/** The combined format of nginx and Apache, about 150 bytes a line. */
export function writeAccess(folder: string, rows: number): AccessLog {
  const chance = new Chance(4);
  const path = join(folder, "access.log");
  const log: AccessLog = { paths: [path], rows, bytes: 0, severity: {}, clients: {}, rare: [], newest: [] };
  log.bytes = writeRows(path, rows, (row) => {
    const number = Math.floor(chance.fraction() ** 2 * CLIENTS);
    const client = `10.2.${number >> 8}.${number & 255}`;
    const level = chance.level().replace("debug", "info");
    const status = chance.pick(level === "info" ? [200, 200, 200, 304] : level === "warn" ? [404] : [500, 503]);
    const isRare = row % RARE_EVERY === RARE_EVERY - 1;
    const request = `GET /${isRare ? RARE_WORD : chance.pick(SERVICES)}/items/${chance.upTo(1e6)} HTTP/1.1`;
    const rest = `${status} ${chance.upTo(50_000)} "https://shop.example/" "${chance.pick(AGENTS)}"`;
    const line = `${client} - - [${accessTime(START_MS + row * 10)}] "${request}" ${rest}`;
    tally(log.severity, level.toUpperCase());
    tally(log.clients, client);
    if (isRare) log.rare.push(line);
    if (row >= rows - 10) log.newest.push(line);
    return `${line}\n`;
  });
  return log;
}

/** Six services with traces and spans, of which one starts to fail. */
export function writeIncident(folder: string, rows: number): Log & { culprit: string } {
  const [path, culprit] = [join(folder, "incident.log"), "vault"];
  const text = simulate({ shape: "mesh", format: "spans", fault: "errors", culprit, perSecond: rows / INCIDENT_LINES });
  writeFileSync(path, text, { flush: true });
  const log: Log = { paths: [path], rows: 0, bytes: Buffer.byteLength(text), severity: {} };
  for (const [, level] of text.matchAll(/"level":"(\w+)"/g)) {
    tally(log.severity, level!.toUpperCase());
    log.rows++;
  }
  return { ...log, culprit };
}
