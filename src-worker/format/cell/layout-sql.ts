import { clickhouse, formatDialect, mysql, postgresql, sql } from "sql-formatter";

/** The formatter's parser slows down sharply on long statements. */
const MAX_LENGTH = 20_000;

/** Lays out a statement in the first dialect that can read it. Text that none can read is returned as it is. */
export function layOutSql(text: string): string {
  if (text.length > MAX_LENGTH) return text;
  for (const dialect of [sql, postgresql, mysql, clickhouse]) {
    try {
      return formatDialect(text, { dialect });
    } catch {
      // A dialect throws on another's placeholders and quotes.
    }
  }
  return text;
}
