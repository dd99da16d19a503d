import { afterAll, beforeAll } from "vitest";
import type { Reach } from "../../../server/backends/backend.ts";
import { clickhouseBackend } from "../../../server/backends/clickhouse/backend.ts";
import { openDataset } from "../../../src-worker/clickhouse/dataset/table-dataset.ts";
import { TableSession } from "../../../src-worker/engine/table-session.ts";
import { parseField } from "../../../src-worker/language/parse-fields.ts";
import { parseQuery } from "../../../src-worker/language/parse-query.ts";
import { CLOCK } from "../../../src-worker/language/testing/rows.ts";
import type { Dataset, Filter, Selection, TableDataset } from "../../../src-worker/model/dataset.ts";
import { stringifyJson } from "../../../src-worker/model/json.ts";
import { type ConnectedSource, parseSource } from "../../../src-worker/model/source/source.ts";
import { ALL_TIME } from "../../../src-worker/model/time.ts";
import type { ValueMap } from "../../../src-worker/model/value.ts";
import { startClickHouse, type TestClickHouse } from "../../support/clickhouse.ts";

export const signal = new AbortController().signal;

/** One engine for a test file. Sources read it as the user with `readonly=1`. */
export function useClickHouse(config?: string, compatibility?: string) {
  let server: TestClickHouse;
  beforeAll(async () => {
    server = await startClickHouse(config, compatibility);
  });
  afterAll(() => server?.stop());

  const source = (keys: object): ConnectedSource =>
    parseSource({
      kind: "clickhouse",
      connection: server.reader,
      database: server.database,
      ...keys,
    }) as ConnectedSource;
  return {
    get server() {
      return server;
    },
    source,
    sql: (statement: string) => server.sql(statement),
    open: (keys: object): Promise<TableDataset> => clickhouseBackend.open(source(keys), signal),
    /** As a tab has it, behind the gateway's route. */
    async session(keys: object): Promise<TableSession> {
      const table = source(keys);
      const ask = async (request: object) =>
        (await clickhouseBackend.answer(table, JSON.parse(JSON.stringify(request)), { rawSql: false }, signal)).json();
      return new TableSession(table, await openDataset(ask, signal), undefined, false, () => {});
    },
    insert: (table: string, rows: ValueMap[]) =>
      server.sql(`INSERT INTO ${table} FORMAT JSONEachRow\n${rows.map(stringifyJson).join("\n")}`),
  };
}

export function select(dataset: Dataset, query = "", more: Partial<Filter> = {}): Selection {
  return dataset.select({ query: parseQuery(query, dataset.columns), range: ALL_TIME, clock: CLOCK, ...more });
}

/** The `id` column of the matches, ascending. */
export async function idsOf(selection: Selection): Promise<number[]> {
  const { top } = await selection.values(parseField("id"), 100_000, "", signal);
  return top.map(({ value }) => Number(value)).sort((a, b) => a - b);
}

export const REACH: Reach = { trusted: false, allowedFolders: [], allowedKubeconfigs: [] };
