import { AsyncDuckDB, DuckDBDataProtocol, VoidLogger } from "@duckdb/duckdb-wasm";
import workerUrl from "@duckdb/duckdb-wasm/dist/duckdb-browser-eh.worker.js?url";
import wasmUrl from "@duckdb/duckdb-wasm/dist/duckdb-eh.wasm?url";

export interface Baselines {
  floor(): Promise<{ ms: number; lines: number }>;
  duckdb(): Promise<{ startMs: number; ms: number; severity: Record<string, number> }>;
}

const chosenFile = (): File => document.querySelector("input")!.files![0]!;

/** The same job as ours: keep each line with its time and level, then count by level and time bucket. */
const LOAD = `
  CREATE TABLE logs AS
  SELECT line,
    CAST(regexp_extract(line, '\\d{4}-\\d\\d-\\d\\dT[\\d:.]+') AS TIMESTAMP) AS time,
    upper(regexp_extract(line, '(?:"level":"|level=|\\[)(\\w+)', 1)) AS severity
  FROM read_csv('input.log', columns = {line: 'VARCHAR'}, delim = '\x01', quote = '', escape = '', header = false, auto_detect = false)`;
const HISTOGRAM =
  "SELECT severity, time_bucket(INTERVAL 15 MINUTE, time), count(*)::INTEGER AS n FROM logs GROUP BY ALL";

const baselines: Baselines = {
  async floor() {
    const worker = new Worker(new URL("./floor.worker.ts", import.meta.url), { type: "module" });
    worker.postMessage(chosenFile());
    return new Promise((resolve) => worker.addEventListener("message", ({ data }) => resolve(data)));
  },

  async duckdb() {
    const launch = performance.now();
    const database = new AsyncDuckDB(new VoidLogger(), new Worker(workerUrl));
    await database.instantiate(new URL(wasmUrl, location.href).href);
    const connection = await database.connect();
    const start = performance.now();
    await database.registerFileHandle("input.log", chosenFile(), DuckDBDataProtocol.BROWSER_FILEREADER, true);
    await connection.query(LOAD);
    const buckets = (await connection.query(HISTOGRAM)).toArray();
    const ms = performance.now() - start;
    await database.terminate();
    const severity: Record<string, number> = {};
    for (const bucket of buckets) severity[bucket.severity] = (severity[bucket.severity] ?? 0) + bucket.n;
    return { startMs: start - launch, ms, severity };
  },
};

Object.assign(window, { baselines });
