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
