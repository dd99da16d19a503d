import { parseField } from "../../language/parse-fields.ts";
import { parseQuery } from "../../language/parse-query.ts";
import type { Statement } from "../../model/dataset.ts";
import type { Client, Result } from "../connection/client.ts";
import type { WireFilter } from "../protocol.ts";
import type { Layout } from "../schema/layout.ts";
import { WITH_SHARED } from "../sql/builder.ts";
import { compileFilter } from "../sql/filter.ts";
import { rawCondition } from "../sql/raw-condition.ts";
import { and, type Sql, TRUE } from "../sql/syntax.ts";
import { TableRow } from "../sql/table-row.ts";
import type { SqlValue } from "../sql/values/value.ts";

/** Writes and runs the statements that answer one request. Their own names start with `__`, to shadow no column. */
export class Scan {
  readonly row: TableRow;
  readonly statements: Statement[] = [];
  private readonly matches: Sql;

  constructor(
    private readonly client: Client,
    readonly layout: Layout,
    filter: WireFilter | undefined,
    private readonly signal: AbortSignal,
  ) {
    this.row = new TableRow(layout);
    this.matches = filter ? this.compile(filter) : TRUE;
  }

  field(text: string): SqlValue {
    return this.row.field(parseField(text));
  }

  /** Reads the table's matches that also meet `conditions`. A statement holds one of these. */
  select(columns: readonly Sql[], ...conditions: Sql[]): Sql {
    const where = and(...conditions, this.matches);
    return `${WITH_SHARED}SELECT ${columns.join(", ")}\nFROM ${this.layout.table}${where === TRUE ? "" : `\nWHERE ${where}`}`;
  }

  async run(purpose: string, statement: Sql): Promise<Result> {
    const { secrets, ...query } = this.row.sql.finish(statement);
    const result = await this.client.run(purpose, query, this.signal, this.layout.settings);
    for (const name of secrets) result.statement.parameters[name] = "(a masking pattern)";
    this.statements.push(result.statement);
    return result;
  }

  private compile({ query, range, clock, rawSql }: WireFilter): Sql {
    const { row, layout } = this;
    const names = layout.columns.map(({ name }) => name);
    return and(
      row.time.inRange(range),
      compileFilter(row, parseQuery(query, names), clock),
      rawSql?.trim() ? rawCondition(row.sql, rawSql, layout.columns) : TRUE,
    );
  }
}
