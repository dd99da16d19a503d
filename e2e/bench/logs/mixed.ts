import { closeSync, fsyncSync, openSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Chance, type Log, SERVICES, START_MS, tally, writeRows } from "./writing.ts";

export interface MixedLog extends Log {
  /** Lines with the word "deadlock", about one in a thousand. */
  deadlock: number;
  /** JSON lines by their `http.status`. */
  status: Record<string, number>;
  timesMs: number[];
  firstLine: string;
}

/** Half JSON, a fifth logfmt and the rest plain text, about 147 bytes a line. `wide` puts emoji and CJK in every line. */
export function mixedWriter(seed: number, wide = false): { truth: MixedLog; line(ms?: number): string } {
  const chance = new Chance(seed);
  const truth: MixedLog = {
    paths: [],
    rows: 0,
    bytes: 0,
    deadlock: 0,
    severity: {},
    status: {},
    timesMs: [],
    firstLine: "",
  };
  let clockMs = START_MS;

  function line(ms?: number): string {
    clockMs = ms ?? clockMs + chance.upTo(170);
    const time = new Date(clockMs).toISOString();
    const level = chance.level();
    const service = chance.pick(SERVICES);
    const isRare = chance.chance(0.001);
    const msg =
      (isRare ? `deadlock while locking table t${chance.upTo(40)}` : chance.message()) + (wide ? " 完了 🚀" : "");
    const shape = chance.fraction();
    let text = `${time} [${level.toUpperCase()}] ${service}: ${msg}`;
    if (shape < 0.5) {
      const status = chance.pick(level === "error" ? [500, 502, 503] : [200, 200, 200, 201, 404]);
      const http = { method: chance.pick(["GET", "POST"]), status, duration_ms: chance.upTo(900) };
      text = JSON.stringify({ time, service, msg, level, http, trace_id: chance.hex(16) });
      tally(truth.status, status);
    } else if (shape < 0.7) {
      text = `time=${time} level=${level} service=${service} msg="${msg}" trace_id=${chance.hex(16)}`;
    }
    tally(truth.severity, level.toUpperCase());
    truth.rows++;
    truth.deadlock += Number(isRare);
    truth.timesMs.push(clockMs);
    truth.firstLine ||= text;
    return `${text}\n`;
  }
  return { truth, line };
}

export function writeMixed(folder: string, rows: number, wide = false): MixedLog {
  const { truth, line } = mixedWriter(1, wide);
  const path = join(folder, "mixed.log");
  const bytes = writeRows(path, rows, () => line());
  return { ...truth, paths: [path], bytes };
}

export type DaysLog = Omit<MixedLog, "timesMs">;

const DAY_MS = 86_400_000;
/** They take a little less than a day. */
const ROWS_A_DAY = 1_000_000;

/** One day's lines again and again, each time under the next date. Making every line anew would take ten times as long. */
export function writeDays(folder: string, rows: number): DaysLog {
  const { truth, line } = mixedWriter(1);
  const days = Math.ceil(rows / ROWS_A_DAY);
  const text = Buffer.from(Array.from({ length: Math.ceil(rows / days) }, () => line()).join(""));
  const dateOf = (day: number): string => new Date(START_MS + day * DAY_MS).toISOString().slice(0, 11);
  const dates: number[] = [];
  for (let at = text.indexOf(dateOf(0)); at >= 0; at = text.indexOf(dateOf(0), at + 1)) dates.push(at);
  const path = join(folder, "days.log");
  const file = openSync(path, "w");
  for (let day = 0; day < days; day++) {
    const date = Buffer.from(dateOf(day));
    for (const at of dates) text.set(date, at);
    writeFileSync(file, text);
  }
  fsyncSync(file);
  closeSync(file);
  const timesDays = (counts: Record<string, number>): Record<string, number> =>
    Object.fromEntries(Object.entries(counts).map(([key, count]) => [key, count * days]));
  return {
    paths: [path],
    rows: truth.rows * days,
    bytes: text.length * days,
    deadlock: truth.deadlock * days,
    severity: timesDays(truth.severity),
    status: timesDays(truth.status),
    firstLine: truth.firstLine,
  };
}
