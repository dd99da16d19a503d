import { AsyncDuckDB, type AsyncDuckDBConnection, DuckDBDataProtocol, VoidLogger } from "@duckdb/duckdb-wasm";
import workerUrl from "@duckdb/duckdb-wasm/dist/duckdb-browser-eh.worker.js?url";
import wasmUrl from "@duckdb/duckdb-wasm/dist/duckdb-eh.wasm?url";

/** How a line's time and level are found. DuckDB is told the layouts, which Logloupe has to recognise. */
const COLUMNS = {
  three: String.raw`
    CAST(regexp_extract(line, '\d{4}-\d\d-\d\dT[\d:.]+') AS TIMESTAMP) AS time,
    upper(regexp_extract(line, '(?:"level":"|level=|\[)(\w+)', 1)) AS severity`,
  twelve: String.raw`
    CASE
      WHEN line LIKE '10.%' THEN strptime(regexp_extract(line, '\[(\S+)', 1), '%d/%b/%Y:%H:%M:%S')
      WHEN line LIKE '[%' THEN strptime(line[6:32], '%b %d %H:%M:%S.%f %Y')
      WHEN line LIKE '{"level"%' THEN epoch_ms(CAST(line[20:32] AS BIGINT))
      ELSE TRY_CAST(replace(regexp_extract(line, '\d{4}[-/]\d\d[-/]\d\d[T ][\d:.,]+'), ',', '.') AS TIMESTAMP)
    END AS time,
    CASE
      WHEN line LIKE '10.%' THEN CASE regexp_extract(line, '" (\d)', 1) WHEN '5' THEN 'ERROR' WHEN '4' THEN 'WARN' ELSE 'INFO' END
      WHEN line LIKE '{"level"%' THEN ['DEBUG', 'INFO', 'WARN', 'ERROR'][CAST(line[10] AS INTEGER) - 1]
      ELSE upper(regexp_extract(line, '(?i)debug|info|warn|error'))
    END AS severity`,
};

export type Layouts = keyof typeof COLUMNS;

export interface DuckdbJobs {
  /** The same job as ours: keep each line with its time and level, then count by level and time bucket. */
  load(layouts: Layouts): Promise<{ ms: number; severity: Record<string, number> }>;
  stats(layouts: Layouts): Promise<{ firstMs: number; againMs: number; groups: [string, number, number][] }>;
}

const chosenFiles = (): File[] => [...document.querySelector("input")!.files!];

function loading(layouts: Layouts): string {
  const names = chosenFiles().map(({ name }) => `'${name}'`);
  return `
    CREATE TABLE logs AS SELECT line, ${COLUMNS[layouts]}
    FROM read_csv([${names}], columns = {line: 'VARCHAR'}, delim = '\x01', quote = '', escape = '', header = false, auto_detect = false)`;
}

/** The lines of a stack trace have no time. They are left out here, where Logloupe joins them to their entry. */
const HISTOGRAM = `
  SELECT severity, time_bucket(INTERVAL 15 MINUTE, time), count(*)::INTEGER AS n FROM logs WHERE time IS NOT NULL GROUP BY ALL`;

/** A first question finds its fields in the lines, and keeps them as columns for the next. */
const FIELDS = `
  CREATE TABLE fields AS
  SELECT regexp_extract(line, '"k":"([^"]*)"', 1) AS k, CAST(regexp_extract(line, '"x":([\\d.]+)', 1) AS DOUBLE) AS x FROM logs`;
const STATS = "SELECT k, count(*)::INTEGER AS n, quantile_disc(x, 0.95) AS p95 FROM fields GROUP BY k ORDER BY n DESC";

async function connect(): Promise<AsyncDuckDBConnection> {
  const database = new AsyncDuckDB(new VoidLogger(), new Worker(workerUrl));
  await database.instantiate(new URL(wasmUrl, location.href).href);
  for (const file of chosenFiles())
    await database.registerFileHandle(file.name, file, DuckDBDataProtocol.BROWSER_FILEREADER, true);
  return database.connect();
}

const duckdb: DuckdbJobs = {
  async load(layouts) {
    const connection = await connect();
    const start = performance.now();
    await connection.query(loading(layouts));
    const buckets = (await connection.query(HISTOGRAM)).toArray();
    const ms = performance.now() - start;
    const severity: Record<string, number> = {};
    for (const bucket of buckets) severity[bucket.severity] = (severity[bucket.severity] ?? 0) + bucket.n;
    return { ms, severity };
  },

  async stats(layouts) {
    const connection = await connect();
    await connection.query(loading(layouts));
    const start = performance.now();
    await connection.query(FIELDS);
    await connection.query(STATS);
    const answered = performance.now();
    const groups = (await connection.query(STATS)).toArray();
    const againMs = performance.now() - answered;
    return { firstMs: answered - start, againMs, groups: groups.map(({ k, n, p95 }) => [k, n, p95]) };
  },
};

Object.assign(window, { duckdb });
