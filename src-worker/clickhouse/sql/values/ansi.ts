import type { SqlBuilder } from "../builder.ts";
import { constant, type Sql, when } from "../syntax.ts";

const ESCAPE_SEQUENCE = "\\x1b(?:\\[[0-?]*[ -/]*[@-~]|\\][^\\x07\\x1b]*(?:\\x07|\\x1b\\\\)|[ -/]*[0-~])";

export function withoutAnsi(sql: SqlBuilder, value: Sql): Sql {
  return sql.using(value, (text) =>
    when(`position(${text}, '\\x1b') > 0`, `replaceRegexpAll(${text}, ${constant(ESCAPE_SEQUENCE)}, '')`, text),
  );
}
