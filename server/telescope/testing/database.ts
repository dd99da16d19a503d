import { pathToFileURL } from "node:url";
import { createClient, type InValue } from "@libsql/client";

export type Tables = Record<string, Record<string, unknown>[]>;

/** As Django stores them: JSON as text, and a boolean as a number. */
function stored(value: unknown): InValue {
  if (typeof value === "boolean") return Number(value);
  return typeof value === "object" && value !== null ? JSON.stringify(value) : ((value ?? null) as InValue);
}

/** Each table gets the columns that its rows have, and ids from 1. */
export async function writeDatabase(file: string, tables: Tables): Promise<void> {
  const client = createClient({ url: pathToFileURL(file).href });
  for (const [table, rows] of Object.entries(tables)) {
    const columns = [...new Set(rows.flatMap(Object.keys))];
    const names = columns.map((column) => `"${column}"`);
    await client.batch([
      `CREATE TABLE ${table} (${["id INTEGER PRIMARY KEY", ...names]})`,
      ...rows.map((row) => ({
        sql: `INSERT INTO ${table} (${names}) VALUES (${columns.map(() => "?")})`,
        args: columns.map((column) => stored(row[column])),
      })),
    ]);
  }
  client.close();
}
