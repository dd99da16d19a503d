import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { accessTime, Chance, type Log, SERVICES, START_MS, tally, writeRows } from "./writing.ts";

interface Parts {
  ms: number;
  iso: string;
  /** `2026-01-15 00:00:00.000` */
  spaced: string;
  level: string;
  upper: string;
  service: string;
  msg: string;
  id: number;
}

const JAVA_TRACE = `\njava.lang.IllegalStateException: the pool is closed${Array.from(
  { length: 14 },
  (_, depth) => `\n\tat com.shop.layer${depth}.Handler.handle(Handler.java:${20 + depth * 7})`,
).join("")}`;
const PYTHON_TRACE = `\nTraceback (most recent call last):${Array.from(
  { length: 5 },
  (_, depth) => `\n  File "/srv/shop/step${depth}.py", line ${10 + depth}, in run\n    return next_step(order)`,
).join("")}\nKeyError: 'order'`;
const PINO_LEVELS: Record<string, number> = { debug: 20, info: 30, warn: 40, error: 50 };
const STATUSES: Record<string, number> = { info: 200, warn: 404, error: 500 };

const traced = ({ level }: Parts, trace: string): string => (level === "error" ? trace : "");
const spelledOut = ({ upper }: Parts): string => (upper === "WARN" ? "WARNING" : upper);

function apacheTime({ ms, iso }: Parts): string {
  const [weekday, day, month, year] = new Date(ms).toUTCString().replace(",", "").split(" ");
  return `${weekday} ${month} ${day} ${iso.slice(11, 23)}000 ${year}`;
}

const LAYOUTS = {
  json: ({ iso: time, level, service, msg, id }) => JSON.stringify({ time, level, service, msg, order: { id } }),
  pino: ({ ms: time, level, service: name, msg }) =>
    JSON.stringify({ level: PINO_LEVELS[level], time, pid: 7, name, msg }),
  logfmt: (p) => `time=${p.iso} level=${p.level} service=${p.service} msg="${p.msg}" order=${p.id}`,
  log4j: (p) =>
    `${p.spaced.replace(".", ",")} ${p.upper} [pool-1] com.shop.${p.service}.Job - ${p.msg}${traced(p, JAVA_TRACE)}`,
  spring: (p) =>
    `${p.spaced} ${p.upper.padStart(5)} 1 --- [main] c.shop.${p.service}.Web : ${p.msg}${traced(p, JAVA_TRACE)}`,
  python: (p) => `${p.spaced.replace(".", ",")} - ${p.service} - ${spelledOut(p)} - ${p.msg}${traced(p, PYTHON_TRACE)}`,
  access: (p) =>
    `10.0.0.${p.id % 250} - - [${accessTime(p.ms)}] "GET /${p.service}/${p.id} HTTP/1.1" ${STATUSES[p.level]} 512 "-" "curl/8.5"`,
  nginx: (p) => `${p.spaced.slice(0, 19).replaceAll("-", "/")} [${p.level}] 12#12: *${p.id} ${p.msg}`,
  apache: (p) => `[${apacheTime(p)}] [core:${p.level}] [pid 31] ${p.msg}`,
  plain: (p) => `${p.iso} [${p.upper}] ${p.service}: ${p.msg}`,
  zap: (p) => `${p.iso}\t${p.upper}\t${p.service}/main.go:41\t${p.msg}`,
  postgres: (p) => `${p.spaced} UTC [58] ${spelledOut(p)}:  ${p.msg}`,
} satisfies Record<string, (parts: Parts) => string>;

const FILES: Record<string, (keyof typeof LAYOUTS)[]> = {
  "services.log": ["json", "pino", "logfmt"],
  "jobs.log": ["log4j", "spring", "python"],
  "web.log": ["access", "nginx", "apache"],
  "older.log.gz": ["plain", "zap", "postgres"],
};
const STEP_MS = 340;
/** How far a line may be from its place in time. */
const DISORDER_MS = 5000;

/** Four files that cover the same day, with three layouts each, lines out of order, stack traces and lines of 20 kB. */
export function writeMessy(folder: string, rows: number): Log {
  const chance = new Chance(3);
  const log: Log = { paths: [], rows: 0, bytes: 0, severity: {} };
  for (const [name, layouts] of Object.entries(FILES)) {
    const path = join(folder, name);
    const plainPath = path.replace(/\.gz$/, "");
    log.bytes += writeRows(plainPath, Math.ceil(rows / 4), (row) => {
      const layout = chance.pick(layouts);
      const drawn = chance.level();
      const level = layout === "access" && drawn === "debug" ? "info" : drawn;
      const ms = START_MS + row * STEP_MS + chance.upTo(DISORDER_MS);
      const iso = new Date(ms).toISOString();
      const msg = chance.message() + (chance.chance(0.0005) ? ` payload ${chance.hex(20).repeat(1000)}` : "");
      const [upper, spaced] = [level.toUpperCase(), iso.slice(0, 23).replace("T", " ")];
      tally(log.severity, upper);
      log.rows++;
      return `${LAYOUTS[layout]({ ms, iso, spaced, level, upper, msg, service: chance.pick(SERVICES), id: chance.upTo(1e6) })}\n`;
    });
    log.paths.push(path);
    if (path === plainPath) continue;
    writeFileSync(path, gzipSync(readFileSync(plainPath)), { flush: true });
    rmSync(plainPath);
  }
  return log;
}
