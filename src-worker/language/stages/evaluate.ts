import { valueToText } from "../../model/json.ts";
import type {
  Aggregate,
  Aggregation,
  Cells,
  Definition,
  Expr,
  GroupStage,
  Plan,
  RowStage,
  Stage,
  Table,
} from "../../model/plan.ts";
import type { Row } from "../../model/row.ts";
import type { Clock, Nanos } from "../../model/time.ts";
import { order } from "../compare.ts";
import { compileQuery } from "../evaluate.ts";
import { readField } from "../resolve.ts";
import { operationOf, round, timeText } from "./operations.ts";
import { columnsOfGroup, splitStages } from "./plan.ts";
import {
  compareSortables,
  finite,
  isMissing,
  keyOf,
  type Maybe,
  numberOf,
  orderGroups,
  plainer,
  sortable,
  timeOf,
} from "./values.ts";

/**
 * The plain definition of what stages mean. The store's columns and ClickHouse's SQL are tested against it, and it
 * runs the stages that follow a grouping, whose table is small.
 */

export function compileExpr(expr: Expr, clock: Clock): (row: Row) => Maybe {
  if (expr.type === "literal") return () => expr.value;
  if (expr.type === "field") return (row) => readField(row, expr.field);
  const args = expr.args.map((argument) => compileExpr(argument, clock));
  if (expr.type === "if") {
    const test = compileQuery(expr.test, clock);
    return (row) => args[test(row) ? 0 : 1]!(row);
  }
  const operation = operationOf(expr, clock);
  return (row) => operation(args.map((read) => read(row)));
}

function definer<R extends Row>(definitions: readonly Definition[], clock: Clock): (row: R) => R {
  const readers = definitions.map(({ name, expr }) => ({ name, read: compileExpr(expr, clock) }));
  return (row) => {
    const made = Object.fromEntries(readers.map(({ name, read }) => [name, read(row)]));
    return { ...row, made: { ...row.made, ...made } };
  };
}

/** Adds the fields that these stages make to rows from anywhere, whether or not they would pass the stages. */
export function withMadeFields(rows: Row[], stages: readonly RowStage[], clock: Clock): Row[] {
  return stages.reduce(
    (all, stage) => ("definitions" in stage ? all.map(definer(stage.definitions, clock)) : all),
    rows,
  );
}

/** A row on its way through the stages. */
export interface StagedRow extends Row {
  /** Orders rows by time: the newer row has the larger one. */
  age: number;
  /** For a group: which row of the first grouping's table it is, or which of them were merged into it. */
  origin?: number | number[];
}

/** Rows in their order. Until they are sorted or grouped, that is oldest first. */
export interface Staged {
  rows: StagedRow[];
  kind: "rows" | "sorted" | "groups";
  /** What numeric aggregates passed over for being no number. */
  skipped: { text: string; count: number }[];
}

function numbersIn(values: readonly Maybe[]): number[] {
  return values.map(numberOf).filter((number) => !Number.isNaN(number));
}

/** Numbers if the group has any, else times. */
function extreme(values: readonly Maybe[], fn: "min" | "max", clock: Clock): [value: Maybe, used: number] {
  const numbers = numbersIn(values);
  const times = numbers.length > 0 ? [] : values.flatMap((value) => timeOf(value, clock.timeZone) ?? []);
  const best = <T extends number | Nanos>(all: T[]): T => all.reduce((a, b) => (a < b === (fn === "min") ? a : b));
  if (numbers.length > 0) return [finite(best(numbers)), numbers.length];
  return [times.length > 0 ? timeText(best(times)) : undefined, times.length];
}

/** `values` are those that are present, oldest first. Gives the figure and how many of them it could use. */
function figureOf(aggregate: Aggregate, values: readonly Maybe[], clock: Clock): [value: Maybe, used: number] {
  switch (aggregate.fn) {
    case "rows":
    case "count":
    case "count_if":
      return [values.length, values.length];
    case "dc":
      return [new Set(values.map(keyOf)).size, values.length];
    case "first":
    case "last":
      return [values.at(aggregate.fn === "first" ? 0 : -1), values.length];
    case "min":
    case "max":
      return extreme(values, aggregate.fn, clock);
    default: {
      const numbers = numbersIn(values);
      const { length } = numbers;
      if (length === 0) return [undefined, 0];
      if (aggregate.fn === "percentile")
        return [finite(numbers.sort(order)[Math.floor((aggregate.percent * length) / 100)]!), length];
      return [finite(numbers.reduce((sum, number) => sum + number) / (aggregate.fn === "avg" ? length : 1)), length];
    }
  }
}

function inputOf(aggregate: Aggregate, clock: Clock): (row: Row) => Maybe {
  if (aggregate.fn === "rows") return () => true;
  if (aggregate.fn !== "count_if") return compileExpr(aggregate.of, clock);
  const test = compileQuery(aggregate.test, clock);
  return (row) => test(row) || undefined;
}

const identityOf = (values: readonly Maybe[]): string => JSON.stringify(values.map(keyOf));

/** `rows` are oldest first. */
function groupRows<R extends Row>(
  rows: readonly R[],
  aggregation: Aggregation,
  clock: Clock,
): Table & { members: Map<Cells, R[]> } {
  const { where, keys, aggregates, limit } = aggregation;
  const taken = where ? rows.filter(compileQuery(where, clock)) : rows;
  const readers = keys.map(({ expr }) => compileExpr(expr, clock));
  const groups = new Map<string, { cells: Cells; rows: R[] }>();
  if (keys.length === 0) groups.set(identityOf([]), { cells: [], rows: [] });
  const spellings = keys.map(() => new Map<string | undefined, Maybe>());
  for (const row of taken) {
    const values = readers.map((read) => read(row) ?? undefined);
    const group = groups.get(identityOf(values)) ?? { cells: values, rows: [] };
    groups.set(identityOf(values), group);
    for (const [at, value] of values.entries()) {
      spellings[at]!.set(keyOf(value), plainer(spellings[at]!.get(keyOf(value)) ?? value, value));
    }
    group.rows.push(row);
  }
  for (const group of groups.values()) group.cells = group.cells.map((value, at) => spellings[at]!.get(keyOf(value)));
  const skipped = aggregates.map((aggregate) => {
    const read = inputOf(aggregate, clock);
    let unused = 0;
    for (const group of groups.values()) {
      const values = group.rows.map(read).filter((value) => !isMissing(value));
      const [figure, used] = figureOf(aggregate, values, clock);
      group.cells.push(figure);
      unused += values.length - used;
    }
    return unused;
  });
  const members = new Map([...groups.values()].map((group) => [group.cells, group.rows]));
  return {
    rows: orderGroups([...members.keys()], aggregation).slice(0, limit),
    rowsIn: taken.length,
    skipped,
    members,
  };
}

/** What `Selection.aggregate` gives for these rows, which are oldest first. */
export function aggregateRows(rows: readonly Row[], aggregation: Aggregation, clock: Clock): Table {
  const { members: _, ...table } = groupRows(rows, aggregation, clock);
  return table;
}

/** A grouping's rows as the stage gives them, with the shares of `top`. */
export function cellsOfGroups({ verb }: GroupStage, { rows, rowsIn }: Table): Cells[] {
  return verb === "top" ? rows.map((cells) => [...cells, round((100 * Number(cells.at(-1))) / rowsIn, 2)]) : rows;
}

export function skippedIn({ aggregation }: GroupStage, { skipped }: Table): Staged["skipped"] {
  return aggregation.aggregates.map(({ text }, at) => ({ text, count: skipped[at]! })).filter(({ count }) => count > 0);
}

const NOTHING = {};

/** A group is as old as its first key that is a time. Among groups of one age, the one listed first is the newer. */
function stagedGroups(
  stage: GroupStage,
  table: Table,
  clock: Clock,
  originOf: (at: number) => number | number[],
): Staged {
  const names = columnsOfGroup(stage);
  const keyCount = stage.aggregation.keys.length;
  const blank = Object.fromEntries(names.map((name) => [name, undefined]));
  const rows = cellsOfGroups(stage, table).map((cells, at): StagedRow => {
    const made: Record<string, Maybe> = { ...blank };
    let time: Nanos | null = null;
    for (let column = 0; column < names.length; column++) {
      made[names[column]!] = cells[column];
      if (column < keyCount) time ??= timeOf(cells[column], clock.timeZone) ?? null;
    }
    const origin = originOf(at);
    return {
      ref: "",
      time,
      severity: "",
      text: "",
      body: "",
      columns: NOTHING,
      extras: NOTHING,
      made,
      age: -at - 1,
      origin,
    };
  });
  const timed = rows.filter(({ time }) => time !== null).sort((a, b) => order(a.time!, b.time!) || a.age - b.age);
  for (const [age, row] of timed.entries()) row.age = age;
  return { rows, kind: "groups", skipped: skippedIn(stage, table) };
}

/** Groups with no time have no age to go by, so `first` and `last` take them as they are listed. */
function oldestFirst({ rows, kind }: Staged): StagedRow[] {
  return kind === "groups" && rows.every(({ time }) => time === null) ? rows : rows.toSorted((a, b) => a.age - b.age);
}

function regroup(staged: Staged, stage: GroupStage, clock: Clock): Staged {
  const table = groupRows(oldestFirst(staged), stage.aggregation, clock);
  const originOf = (at: number): number[] => table.members.get(table.rows[at]!)!.flatMap(({ origin = [] }) => origin);
  const groups = stagedGroups(stage, table, clock, originOf);
  return { ...groups, skipped: [...staged.skipped, ...groups.skipped] };
}

function runRowStage({ rows, kind }: Staged, stage: RowStage, clock: Clock): StagedRow[] {
  switch (stage.type) {
    case "where": {
      const test = compileQuery(stage.query, clock);
      // A group has no line, so a search for text looks in its cells.
      const textOf = ({ made = {} }: Row): string => Object.values(made).map(valueToText).join("\n");
      return rows.filter((row) => test(kind === "groups" ? { ...row, text: textOf(row) } : row));
    }
    case "define":
    case "fields":
      return rows.map(definer(stage.definitions, clock));
    case "dedup": {
      const byAge = rows.toSorted((a, b) => a.age - b.age);
      const newest = new Map(byAge.map((row) => [identityOf(stage.fields.map((field) => readField(row, field))), row]));
      const kept = new Set(newest.values());
      return rows.filter((row) => kept.has(row));
    }
    case "sort": {
      const { keys } = stage;
      return rows
        .map((row) => ({ row, by: keys.map(({ field }) => sortable(readField(row, field))) }))
        .sort((a, b) =>
          keys.reduce((sign, key, at) => sign || compareSortables(a.by[at]!, b.by[at]!, key.descending), 0),
        )
        .map(({ row }) => row);
    }
    case "head":
      return kind === "rows" ? rows.slice(Math.max(0, rows.length - stage.count)) : rows.slice(0, stage.count);
  }
}

export function runStage(staged: Staged, stage: Stage, clock: Clock): Staged {
  if (stage.type === "group") return regroup(staged, stage, clock);
  const kind = stage.type === "sort" && staged.kind === "rows" ? "sorted" : staged.kind;
  return { ...staged, kind, rows: runRowStage(staged, stage, clock) };
}

/** The table of a plan's first grouping, ready for the stages after it. */
export function stagedTable(stage: GroupStage, table: Table, clock: Clock): Staged {
  return stagedGroups(stage, table, clock, (at) => at);
}

/** Runs a whole plan on rows that are oldest first. Each resulting row has the fields that stages made in `made`. */
export function evaluatePlan({ filter, stages }: Plan, rows: readonly Row[], clock: Clock): Staged {
  const run = (start: Staged, some: readonly Stage[]): Staged =>
    some.reduce((staged, stage) => runStage(staged, stage, clock), start);
  const { rowStages, group, later } = splitStages(stages);
  const matches = rows.filter(compileQuery(filter, clock)).map((row, age) => ({ ...row, age }));
  const staged = run({ rows: matches, kind: "rows", skipped: [] }, rowStages);
  if (!group) return staged;
  return run(stagedTable(group, aggregateRows(oldestFirst(staged), group.aggregation, clock), clock), later);
}
