import { escapePattern } from "../../language/regex/print.ts";
import type { Source } from "../../model/source/source.ts";
import type { Client } from "../connection/client.ts";
import { ClickHouseFailure } from "../connection/failures.ts";
import { quoteName, type Sql } from "../sql/syntax.ts";
import type { Column } from "./columns.ts";

/** A skip index on the body. */
export interface TextIndex {
  /** What it is built on, which a test has to repeat. */
  text: Sql;
  isLowerCase: boolean;
  /** The length of its n-grams. Null when it holds whole tokens. */
  gramLength: number | null;
}

const INDEX_TYPE = String.raw`ngrambf_v1\((\d+),|tokenbf_v1\(|text\(tokenizer = '?splitByNonAlpha'?\)`;

/**
 * Any user may read a table's definition, whereas `system.data_skipping_indices` can need a grant. An index on a masked
 * body is of other text than the one that is searched.
 */
export async function readTextIndexes(
  client: Client,
  { database = "", table = "", masking }: Source,
  body: Column | undefined,
  signal: AbortSignal,
): Promise<TextIndex[]> {
  if (body?.type.kind !== "string" || masking.length > 0) return [];
  const sql =
    "SELECT create_table_query FROM system.tables " +
    "WHERE database = if({database:String} = '', currentDatabase(), {database:String}) AND name = {table:String}";
  const found = await client
    .run("indexes", { sql, parameters: { database, table } }, signal)
    .catch((error: unknown) => {
      // Searching needs no index.
      if (error instanceof ClickHouseFailure && error.type !== null) return undefined;
      throw error;
    });
  const name = `\`?${escapePattern(body.name)}\`?`;
  const index = new RegExp(
    String.raw`, INDEX \S+ (?:${name}|(lower|lowerUTF8)\(${name}\)) TYPE (?:${INDEX_TYPE})`,
    "g",
  );
  return [...String(found?.rows[0]?.[0]).matchAll(index)].map(([, lower, length]) => ({
    text: lower ? `${lower}(${quoteName(body.name)})` : quoteName(body.name),
    isLowerCase: lower !== undefined,
    gramLength: length ? Number(length) : null,
  }));
}
