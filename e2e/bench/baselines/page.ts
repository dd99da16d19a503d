import { AsyncDuckDB, type AsyncDuckDBConnection, DuckDBDataProtocol, VoidLogger } from "@duckdb/duckdb-wasm";
import workerUrl from "@duckdb/duckdb-wasm/dist/duckdb-browser-eh.worker.js?url";
import wasmUrl from "@duckdb/duckdb-wasm/dist/duckdb-eh.wasm?url";

export interface Baselines {
  floor(): Promise<{ ms: number; lines: number }>;
  duckdb(): Promise<{ startMs: number; ms: number; severity: Record<string, number> }>;
  duckdbStats(): Promise<{ firstMs: number; againMs: number; counts: [string, number][] }>;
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

/** A first question finds its fields in the lines, and keeps them as columns for the next. */
const COLUMNS = `
  CREATE TABLE fields AS
  SELECT regexp_extract(line, '"k":"([^"]*)"', 1) AS k, CAST(regexp_extract(line, '"x":([\\d.]+)', 1) AS DOUBLE) AS x FROM logs`;
const STATS = "SELECT k, count(*)::INTEGER AS n, quantile_disc(x, 0.95) FROM fields GROUP BY k ORDER BY n DESC";

async function startDuckdb(): Promise<[AsyncDuckDB, AsyncDuckDBConnection]> {
  const database = new AsyncDuckDB(new VoidLogger(), new Worker(workerUrl));
  await database.instantiate(new URL(wasmUrl, location.href).href);
  await database.registerFileHandle("input.log", chosenFile(), DuckDBDataProtocol.BROWSER_FILEREADER, true);
  return [database, await database.connect()];
}

const baselines: Baselines = {
  async floor() {
    const worker = new Worker(new URL("./floor.worker.ts", import.meta.url), { type: "module" });
    worker.postMessage(chosenFile());
    return new Promise((resolve) => worker.addEventListener("message", ({ data }) => resolve(data)));
  },

  async duckdb() {
    const launch = performance.now();
    const [database, connection] = await startDuckdb();
    const start = performance.now();
    await connection.query(LOAD);
    const buckets = (await connection.query(HISTOGRAM)).toArray();
    const ms = performance.now() - start;
    await database.terminate();
    const severity: Record<string, number> = {};
    for (const bucket of buckets) severity[bucket.severity] = (severity[bucket.severity] ?? 0) + bucket.n;
    return { startMs: start - launch, ms, severity };
  },

  async duckdbStats() {
    const [database, connection] = await startDuckdb();
    await connection.query(LOAD);
    const start = performance.now();
    await connection.query(COLUMNS);
    await connection.query(STATS);
    const answered = performance.now();
    const groups = (await connection.query(STATS)).toArray();
    const againMs = performance.now() - answered;
    await database.terminate();
    return { firstMs: answered - start, againMs, counts: groups.map(({ k, n }) => [k, n]) };
  },
};

Object.assign(window, { baselines });
