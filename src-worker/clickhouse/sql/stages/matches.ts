import type { Order } from "../../../model/dataset.ts";
import type { RowStage } from "../../../model/plan.ts";
import type { FieldRef } from "../../../model/syntax.ts";
import type { Clock } from "../../../model/time.ts";
import { compileFilter } from "../filter.ts";
import { quoteName, type Sql, TRUE, when } from "../syntax.ts";
import type { TableRow } from "../table-row.ts";
import { isKnown, type SqlValue, wire } from "../values/value.ts";
import { printTerms, type SortTerm, sortTerms } from "./amounts.ts";
import { MadeRow, withoutLooks } from "./expressions.ts";

/** `-` for a missing or null value, and otherwise its text after `=`. So values that read the same are one key. */
export function keyOf(value: SqlValue): Sql {
  return when(isKnown(value), `concat('=', ${value.text})`, "'-'");
}

/** What orders the rows of one tick. The values are the masked ones, or their hash would let a short secret be guessed. */
export function identityOf(row: TableRow): { ties: Sql[]; values: Sql } {
  const { source, order, columns } = row.layout;
  const isMasked = source.masking.length > 0;
  return {
    ties: order.ties.map((column) => (isMasked ? row.column(column).text : quoteName(column.name))),
    values: `[${columns.map((column) => `CAST(${wire(row.column(column))}, 'String')`).join(",\n")}]`,
  };
}

/** What orders all rows, oldest first. */
export function ageOf(row: TableRow): Sql[] {
  const { ties, values } = identityOf(row);
  return [row.time.ticks, ...ties, row.sql.share(`cityHash64(${values})`)];
}

export function inOrder(keys: readonly Sql[], order: Order): Sql[] {
  return keys.map((key) => `${key} ${order === "newest" ? "DESC NULLS LAST" : "ASC NULLS FIRST"}`);
}

/**
 * The rows that pass some conditions and stages. They keep the table's columns throughout, so any expression, masked
 * as ever, can be read after any stage.
 */
export class Matches {
  made: MadeRow;
  /** Of every `sort` so far, the latest first. Age breaks the ties that are left. */
  sorting: SortTerm[] = [];
  private isSorted = false;
  private from: Sql;

  constructor(
    private readonly row: TableRow,
    clock: Clock,
    private conditions: Sql[],
  ) {
    this.made = new MadeRow(row, clock);
    this.from = row.layout.table;
  }

  /** `tail` is the clauses after WHERE. */
  select(columns: readonly Sql[], conditions: readonly Sql[], tail = ""): Sql {
    const where = [...conditions, ...this.conditions];
    return this.row.sql.select({ columns, from: this.from, fromColumns: this.tableColumns, where, tail });
  }

  apply(stage: RowStage): void {
    const { made } = this;
    switch (stage.type) {
      case "where":
        this.conditions.push(compileFilter(made, stage.query, made.clock));
        break;
      case "define":
      case "fields":
        this.made = made.with(stage.definitions.map(withoutLooks));
        break;
      case "sort": {
        const terms = stage.keys.flatMap((key) => sortTerms(made.sql, made.field(key.field), key.descending));
        this.sorting = [...terms, ...this.sorting];
        this.isSorted = true;
        break;
      }
      case "head":
        this.keepFirst(stage.count);
        break;
      case "dedup":
        this.keepNewestOfEach(stage.fields);
    }
  }

  /** The first rows of a sort, and else the newest. */
  keepFirst(count: number): void {
    const { time, layout } = this.row;
    const order = this.isSorted ? "oldest" : "newest";
    const tail = (keys: Sql[]): Sql =>
      `\nORDER BY ${[...printTerms(this.sorting), ...inOrder(keys, order)].join(", ")} LIMIT ${count}`;
    // The primary key can serve the bare column, but no NULL is in any set.
    const mark = time.isTimed === TRUE ? time.column : time.ticks;
    const times = this.select([mark], [], tail([...layout.order.coarse, time.column]));
    this.cut(mark, times, tail(ageOf(this.row)));
  }

  private get tableColumns(): Sql[] {
    return this.row.layout.columns.map(({ name }) => quoteName(name));
  }

  private keepNewestOfEach(fields: readonly FieldRef[]): void {
    const { sql, time } = this.row;
    const key = sql.step(`materialize(toString([${fields.map((field) => keyOf(this.made.field(field))).join(", ")}]))`);
    const newest = this.select([`${key} AS __each`, `max(${time.ticks})`], [], "\nGROUP BY __each");
    const tail = `\nORDER BY ${inOrder(ageOf(this.row), "newest").join(", ")} LIMIT 1 BY ${key}`;
    this.cut(`(${key}, ${time.ticks})`, newest, tail);
  }

  /**
   * Ordering by age hashes every column, so the rows are first narrowed to those whose `mark` a cheaper statement
   * finds. Only the first cut does that, or each would double the statement.
   */
  private cut(mark: Sql, marks: Sql, tail: Sql): void {
    const { sql, layout } = this.row;
    const candidates = this.from === layout.table ? [`${mark} GLOBAL IN ${sql.subquery(marks)}`] : [];
    this.from = sql.subquery(this.select(this.tableColumns, candidates, tail));
    this.conditions = [];
  }
}
