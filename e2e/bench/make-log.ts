import { closeSync, fsyncSync, openSync, writeSync } from "node:fs";

/** What a generated log holds, counted as it was written. */
export interface Truth {
  lines: number;
  bytes: number;
  severity: Record<string, number>;
  /** Lines with the word "deadlock", about one in a thousand. */
  deadlock: number;
  /** JSON lines by their `http.status`. */
  status: Record<string, number>;
  timesMs: number[];
  firstLine: string;
}

const START_MS = Date.UTC(2026, 0, 15);
const SERVICES = ["api", "auth", "billing", "checkout", "mailer", "search"];
/** Cumulative shares. */
const LEVELS: [string, number][] = [
  ["debug", 0.15],
  ["info", 0.85],
  ["warn", 0.95],
  ["error", 1],
];

/** Mulberry32. */
export function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** Half JSON, a fifth logfmt and the rest plain text, about 146 bytes a line. `wide` puts emoji and CJK in every line. */
export function logWriter(seed: number, wide = false): { truth: Truth; line(ms?: number): string } {
  const random = seededRandom(seed);
  const upTo = (limit: number): number => Math.floor(random() * limit);
  const oneOf = <T>(items: T[]): T => items[upTo(items.length)]!;
  const hex = (): string => (upTo(2 ** 32) + 2 ** 32).toString(16).slice(1);
  const messages = [
    () => `rendered the page of user ${upTo(100_000)}`,
    () => `no cached entry under cart:${hex()}`,
    () => `the lookup found ${upTo(500)} rows`,
    () => `task ${upTo(1_000_000)} waits for the error budget review`,
    () => `parcel ${upTo(1_000_000)} left for Düsseldorf`,
    () => `socket to 10.1.${upTo(256)}.${upTo(256)} closed by its peer`,
  ];
  const truth: Truth = { lines: 0, bytes: 0, deadlock: 0, severity: {}, status: {}, timesMs: [], firstLine: "" };
  const add = (counts: Record<string, number>, key: string | number): void => {
    counts[key] = (counts[key] ?? 0) + 1;
  };
  let clockMs = START_MS;

  function line(ms?: number): string {
    clockMs = ms ?? clockMs + upTo(170);
    const time = new Date(clockMs).toISOString();
    const roll = random();
    const level = LEVELS.find(([, share]) => roll < share)![0];
    const service = oneOf(SERVICES);
    const isRare = random() < 0.001;
    const msg = (isRare ? `deadlock while locking table t${upTo(40)}` : oneOf(messages)()) + (wide ? " 完了 🚀" : "");
    const shape = random();
    let text = `${time} [${level.toUpperCase()}] ${service}: ${msg}`;
    if (shape < 0.5) {
      const status = oneOf(level === "error" ? [500, 502, 503] : [200, 200, 200, 201, 404]);
      const http = { method: oneOf(["GET", "POST"]), status, duration_ms: upTo(900) };
      text = JSON.stringify({ time, service, msg, level, http, trace_id: hex() + hex() });
      add(truth.status, status);
    } else if (shape < 0.7) {
      text = `time=${time} level=${level} service=${service} msg="${msg}" trace_id=${hex()}${hex()}`;
    }
    add(truth.severity, level.toUpperCase());
    truth.lines++;
    truth.deadlock += Number(isRare);
    truth.timesMs.push(clockMs);
    truth.firstLine ||= text;
    return `${text}\n`;
  }
  return { truth, line };
}

export function makeLog(path: string, lines: number, { seed = 1, wide = false } = {}): Truth {
  const { truth, line } = logWriter(seed, wide);
  const file = openSync(path, "w");
  while (truth.lines < lines) {
    const block = Array.from({ length: Math.min(10_000, lines - truth.lines) }, () => line());
    truth.bytes += writeSync(file, block.join(""));
  }
  // Otherwise the kernel writes it out later, on a core that a measurement needs.
  fsyncSync(file);
  closeSync(file);
  return truth;
}
