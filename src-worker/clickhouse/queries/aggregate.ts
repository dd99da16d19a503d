import { parseQuery } from "../../language/parse-query.ts";
import { parsePlan } from "../../language/stages/parse-plan.ts";
import { countOf } from "../../model/count-of.ts";
import { UserError } from "../../model/errors.ts";
import type { Aggregate, Aggregation, Expr } from "../../model/plan.ts";
import { MAX_CELLS, MAX_GROUPS } from "../limits.ts";
import type { Answers, RequestOf } from "../protocol.ts";
import { compileFilter } from "../sql/filter.ts";
import {
  amountOf,
  computed,
  isNumber,
  isOnlyTime,
  NO_NANOS,
  NO_NUMBER,
  nanosOf,
  printTerms,
  sortTerms,
} from "../sql/stages/amounts.ts";
import type { MadeRow } from "../sql/stages/expressions.ts";
import { ageOf, keyOf } from "../sql/stages/matches.ts";
import { and, not, type Sql, TRUE, when } from "../sql/syntax.ts";
import { is, isKnown, type SqlValue, valueOfKind, wire } from "../sql/values/value.ts";
import type { Scan } from "./scan.ts";

/** `quantileExact` takes the index `level × n` in floats, where 0.29 × 100 is less than 29. */
const LEVEL_NUDGE = 1e-12;

interface Figure {
  value: SqlValue;
  /** How many of the group's values it passed over. */
  skipped?: Sql;
}

function counted(count: Sql): Figure {
  return { value: { ...valueOfKind("number", `toString(${count})`), integer: count } };
}

/** Gathers the columns of a GROUP BY, and gives each key and figure as a value of the groups that come out of it. */
class Grouping {
  readonly groupBy: Sql[] = [];
  private readonly names = new Map<Sql, Sql>();

  constructor(
    private readonly scan: Scan,
    private readonly row: MadeRow,
    private readonly aggregates: readonly Aggregate[],
  ) {}

  get columns(): Sql[] {
    return [...this.names].map(([column, name]) => `${column} AS ${name}`);
  }

  column(column: Sql): Sql {
    if (!this.names.has(column)) this.names.set(column, `__g${this.names.size}`);
    return this.names.get(column)!;
  }

  key(expr: Expr): SqlValue {
    const value = this.row.value(expr);
    // A time is written as text once for each group, and not for each row.
    const key = this.column(`materialize(${isOnlyTime(value) ? value.nanos : keyOf(value)})`);
    this.groupBy.push(key);
    if (isOnlyTime(value)) return computed(this.row.sql, NO_NUMBER, key);
    return valueOfKind("text", `substring(${key}, 2)`, `${key} != '-'`);
  }

  /** Whether some row of the group has the key as a number or a boolean, which then stands for its text. */
  isPlain(expr: Expr): Sql {
    const value = this.row.value(expr);
    return this.column(`max(${and(isKnown(value), not(is(value, "text")))})`);
  }

  figure(aggregate: Aggregate): Figure {
    const { row } = this;
    if (aggregate.fn === "rows") return counted(this.countIf(TRUE));
    if (aggregate.fn === "count_if") return counted(this.countIf(compileFilter(row, aggregate.test, row.clock)));
    const value = row.value(aggregate.of);
    const known = isKnown(value);
    switch (aggregate.fn) {
      case "count":
        return counted(this.countIf(known));
      case "dc":
        return counted(this.column(`uniqExactIf(${value.text}, ${known})`));
      case "first":
      case "last": {
        const pick = aggregate.fn === "first" ? "argMinIf" : "argMaxIf";
        // A row with no time has a tick all the same, and a tie-breaker that is NULL comes first.
        const [tick, ...others] = ageOf(this.scan.row);
        const age = [tick, ...others.flatMap((one) => [`isNotNull(${one})`, `assumeNotNull(${one})`])];
        const found = this.column(`${pick}(${wire(value)}, (${age.join(", ")}), ${known})`);
        const isText = `startsWith(${found}, '"')`;
        const text = when(isText, `substring(${found}, 2)`, found);
        const present = `notEmpty(${found})`;
        return { value: { present, is: { text: isText, number: and(present, not(isText)) }, text } };
      }
      default:
        return this.measured(aggregate, value);
    }
  }

  private countIf(test: Sql): Sql {
    return this.column(test === TRUE ? "count()" : `countIf(${test})`);
  }

  private measured(aggregate: Aggregate, value: SqlValue): Figure {
    const { sql, clock } = this.row;
    const amount = amountOf(sql, value);
    const number = sql.share(`CAST(${when(isNumber(amount), amount, "NULL")}, 'Nullable(Float64)')`);
    const numbers = this.countIf(isNumber(amount));
    const figure = when(`${numbers} > 0`, `assumeNotNull(${this.ofNumbers(aggregate, number)})`, NO_NUMBER);
    const known = this.countIf(isKnown(value));
    const isExtreme = aggregate.fn === "min" || aggregate.fn === "max";
    const nanos = isExtreme ? nanosOf(sql, value, clock.timeZone) : NO_NANOS;
    if (nanos === NO_NANOS) return { value: computed(sql, figure), skipped: `${known} - ${numbers}` };
    const time = sql.share(`CAST(${nanos}, 'Nullable(Int64)')`);
    return {
      value: computed(sql, figure, this.column(`${aggregate.fn}(${time})`)),
      skipped: `${known} - ${when(`${numbers} > 0`, numbers, this.column(`count(${time})`))}`,
    };
  }

  private ofNumbers(aggregate: Aggregate, number: Sql): Sql {
    if (aggregate.fn !== "percentile") return this.column(`${aggregate.fn}(${number})`);
    // Each call keeps every value, so all percentiles of one field share a call.
    const percents = [...new Set(this.aggregates.flatMap((one) => (one.fn === "percentile" ? one.percent : [])))];
    const levels = percents.map((percent) => percent / 100 + LEVEL_NUDGE).join(", ");
    return `${this.column(`quantilesExact(${levels})(${number})`)}[${percents.indexOf(aggregate.percent) + 1}]`;
  }
}

function orderOf({ sql }: MadeRow, keys: SqlValue[], first: SqlValue, order: Aggregation["order"]): Sql[] {
  const byKey = (key: SqlValue): Sql[] => {
    if (order === "largest, then text") return [key.present, key.text];
    return [...printTerms(sortTerms(sql, key, false)), key.text];
  };
  return [...(order === "keys" ? [] : printTerms(sortTerms(sql, first, true))), ...keys.flatMap(byKey)];
}

/** The SQL form of `aggregateRows`. A property test holds the two equal. */
export async function aggregateMatches(
  scan: Scan,
  { where, keys, aggregates, order, limit = Number.POSITIVE_INFINITY }: Aggregation,
  row = scan.matches.made,
): Promise<Answers["aggregate"]> {
  const { sql } = row;
  const grouping = new Grouping(scan, row, aggregates);
  const keyValues = keys.map(({ expr }) => grouping.key(expr));
  const plain = keys.map(({ expr }) => grouping.isPlain(expr));
  const figures = aggregates.map((aggregate) => grouping.figure(aggregate));
  const sums = [grouping.column("count()"), ...figures.map(({ skipped }) => skipped ?? "0")];
  const groupBy = keys.length > 0 ? `\nGROUP BY ${[...new Set(grouping.groupBy)].join(", ")}` : "";
  const grouped = scan.matches.select(grouping.columns, where ? [compileFilter(row, where, row.clock)] : [], groupBy);

  const most = Math.min(MAX_GROUPS, Math.floor(MAX_CELLS / (keys.length + aggregates.length)));
  const totals = ["count() OVER ()", ...sums.map((sum) => (sum === "0" ? sum : `sum(${sum}) OVER ()`))];
  const totalled = `SELECT *, [${totals.map((total) => `toInt64(${total})`).join(", ")}] AS __totals, row_number() OVER () AS __place`;
  const terms = orderOf(row, keyValues, figures[0]!.value, order);
  const { rows } = await scan.run(
    "groups",
    sql.select({
      columns: ["__totals", ...plain, ...[...keyValues, ...figures.map(({ value }) => value)].map(wire)],
      from: `(${totalled} FROM ${sql.subquery(grouped)})`,
      fromColumns: ["*"],
      // One row is enough to refuse too many.
      where: limit > most ? [`(__totals[1] <= ${most} OR __place = 1)`] : [],
      tail: `${keys.length > 0 ? `\nORDER BY ${terms.join(", ")}` : ""} LIMIT ${Math.max(1, Math.min(limit, most))}`,
    }),
  );
  const [groups = 0, rowsIn = 0, ...skipped] = ((rows[0]?.[0] ?? []) as unknown[]).map(Number);
  if (Math.min(groups, limit) > most) {
    const advice = 'Narrow the query, or add "| head 100"';
    throw new UserError(
      `There are ${countOf(groups, "group")}, more than the limit of ${countOf(most, "group")}. ${advice}`,
    );
  }
  const cells = rows.slice(0, limit).map((found) => found.slice(1 + keys.length).map(String));
  for (const at of keys.keys()) {
    const plainKeys = new Set(cells.filter((_, group) => Number(rows[group]![1 + at])).map((group) => group[at]));
    for (const group of cells) if (plainKeys.has(group[at])) group[at] = group[at]!.slice(1);
  }
  return { rows: cells, rowsIn, skipped: aggregates.map((_, at) => skipped[at] ?? 0) };
}

export function readAggregate(scan: Scan, request: RequestOf<"aggregate">): Promise<Answers["aggregate"]> {
  const { order, limit } = request;
  const [stage, ...others] = parsePlan(`| ${request.stats}`, scan.columnNames, { names: scan.madeNames }).stages;
  if (stage?.type !== "group" || stage.verb !== "stats" || others.length > 0) {
    throw new UserError("stats must be one stats stage, such as: stats count() by service");
  }
  const where = request.where ? parseQuery(request.where, scan.columnNames) : undefined;
  return aggregateMatches(scan, { ...stage.aggregation, where, order, limit });
}
