import { UserError } from "../../model/errors.ts";
import type { Source } from "../../model/source/source.ts";
import type { Client } from "../connection/client.ts";
import { quoteName } from "../sql/syntax.ts";
import { type ColumnType, parseColumnType } from "./column-type.ts";

export interface Column {
  name: string;
  /** The type as ClickHouse writes it. */
  declared: string;
  type: ColumnType;
  /** Its DEFAULT or MATERIALIZED expression, or empty. */
  derivation: string;
}

export function tableName({ database, table }: Source): string {
  if (!table) throw new UserError("table: choose the table that holds the logs");
  return database ? `${quoteName(database)}.${quoteName(table)}` : quoteName(table);
}

/** The columns that can be read. Views and Distributed tables describe themselves like any table. */
export async function readColumns(client: Client, source: Source, signal: AbortSignal): Promise<Column[]> {
  const { rows } = await client.run("schema", { sql: `DESCRIBE TABLE ${tableName(source)}` }, signal);
  return rows
    .filter(([, , defaultKind]) => defaultKind !== "EPHEMERAL")
    .map(([name, declared, , derivation]) => ({
      name: String(name),
      // A named tuple is described over several lines.
      declared: String(declared)
        .replace(/\(\n\s*/g, "(")
        .replace(/\n\s*/g, " "),
      type: parseColumnType(String(declared)),
      derivation: String(derivation),
    }))
    .filter(({ type }) => type.kind !== "opaque");
}
