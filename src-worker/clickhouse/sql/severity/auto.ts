import type { SqlBuilder } from "../builder.ts";
import { constant, type Sql } from "../syntax.ts";
import { synonymOf } from "./words.ts";

export function autoLevel(sql: SqlBuilder, text: Sql): Sql {
  return sql.share(synonymOf(`extract(${text}, ${constant('(?:^|[ {,])"?(?:level|severity)"?[=:] ?"?(\\w+)')})`));
}
