import { applyModifiers } from "../language/modifiers/table.ts";
import { isBareColumn } from "../language/paths.ts";
import { madeRoot, walkPath } from "../language/resolve.ts";
import { binStartText, type Operation, operationOf } from "../language/stages/operations.ts";
import { timeBinner } from "../language/stages/time-bins.ts";
import type { Maybe } from "../language/stages/values.ts";
import type { Definition, Expr } from "../model/plan.ts";
import { Latest } from "../model/recent.ts";
import type { FieldRef, Query } from "../model/syntax.ts";
import type { Clock } from "../model/time.ts";
import { type Column, constantColumn, perRowColumn } from "../search/column.ts";
import { type ColumnReader, columnReader } from "../search/columns.ts";
import { compileMatcher, type Matcher } from "../search/matcher.ts";
import { type Chunk, NO_TIME } from "../store/chunk.ts";

/** Works each value out when it is first asked for. */
function remembering({ codes, size, valueAt }: Column): Column {
  const known = new Uint8Array(size);
  const values = new Array<Maybe>(size);
  return {
    codes,
    size,
    valueAt(code) {
      if (known[code] === 0) values[code] = valueAt(code);
      known[code] = 1;
      return values[code];
    },
  };
}

/** An operation on one field and constants runs once for each distinct value. On several it runs for each row. */
function combined(chunk: Chunk, args: readonly Column[], operation: Operation): Column {
  const varying = args.filter(({ size }) => size > 1);
  const { codes, size } = varying[0] ?? args[0]!;
  if (varying.every((column) => column.codes === codes)) {
    return { codes, size, valueAt: (code) => operation(args.map((one) => one.valueAt(one.size > 1 ? code : 0))) };
  }
  const shared = args.map((column) => (column.size < chunk.length ? remembering(column) : column));
  return perRowColumn(chunk.length, (row) => operation(shared.map((one) => one.valueAt(one.codes[row]!))));
}

/** Bins the rows' own times without writing each as text first. */
function timeBins(stepMs: number, timeZone: string): ColumnReader {
  const binOf = timeBinner(Math.ceil(stepMs), timeZone);
  return ({ timeMs, length }) => {
    const codes = new Uint16Array(length);
    const codeByStart = new Map<number, number>();
    let previous = Number.NaN;
    let code = 0;
    for (let row = 0; row < length; row++) {
      const start = timeMs[row] === NO_TIME ? NO_TIME : binOf(timeMs[row]!).fromMs;
      if (start !== previous) {
        code = codeByStart.get(start) ?? codeByStart.size;
        codeByStart.set(start, code);
        previous = start;
      }
      codes[row] = code;
    }
    const starts = [...codeByStart.keys()];
    return { codes, size: starts.length, valueAt: (at) => binStartText(starts[at]!) };
  };
}

/** Compiles fields, expressions and queries to columns, with the names that earlier stages made. */
export class ColumnScope {
  constructor(
    readonly clock: Clock,
    private readonly patterns: ColumnReader,
    private readonly made: ReadonlyMap<string, ColumnReader> = new Map(),
  ) {}

  with(definitions: readonly Definition[]): ColumnScope {
    const readers = definitions.map(({ name, expr }): [string, ColumnReader] => {
      const read = this.expr(expr);
      // Fields that each use the one before twice would otherwise double the work with each stage.
      const latest = new Latest<Column>();
      return [
        name,
        expr.type === "field" ? read : (chunk) => latest.get([chunk.state], () => remembering(read(chunk))),
      ];
    });
    return new ColumnScope(this.clock, this.patterns, new Map([...this.made, ...readers]));
  }

  /** Whether it is the time that the store keeps as numbers. */
  isRowTime(expr: Expr): boolean {
    return expr.type === "field" && isBareColumn(expr.field, "time") && !this.made.has("time");
  }

  isMade(field: FieldRef): boolean {
    return this.madeField(field) !== undefined;
  }

  field(field: FieldRef): ColumnReader {
    return this.madeField(field) ?? columnReader(field, this.patterns);
  }

  matcher(query: Query): Matcher {
    return compileMatcher(query, this.clock, this.patterns, (field) => this.madeField(field));
  }

  /** True where the query matches, and missing elsewhere. */
  test(query: Query): ColumnReader {
    const matcher = this.matcher(query);
    return (chunk) => {
      const mask = new Uint8Array(chunk.length).fill(1);
      matcher(chunk, mask);
      return { codes: new Uint16Array(mask), size: 2, valueAt: (code) => code === 1 || undefined };
    };
  }

  expr(expr: Expr): ColumnReader {
    if (expr.type === "literal") return () => constantColumn(expr.value);
    if (expr.type === "field") return this.field(expr.field);
    if (expr.type === "bin" && this.isRowTime(expr.args[0])) return timeBins(expr.step, this.clock.timeZone);
    const args = expr.args.map((argument) => this.expr(argument));
    if (expr.type === "if") args.push(this.test(expr.test));
    const operation: Operation =
      expr.type === "if" ? ([yes, no, test]) => (test ? yes : no) : operationOf(expr, this.clock);
    return (chunk) =>
      combined(
        chunk,
        args.map((read) => read(chunk)),
        operation,
      );
  }

  private madeField({ path, modifiers }: FieldRef): ColumnReader | undefined {
    const root = madeRoot(path, (name) => this.made.has(name));
    if (!root) return undefined;
    const read = this.made.get(root.name)!;
    if (root.length === path.length && modifiers.length === 0) return read;
    return (chunk) => {
      const { codes, size, valueAt } = read(chunk);
      return { codes, size, valueAt: (code) => applyModifiers(walkPath(valueAt(code), path, root.length), modifiers) };
    };
  }
}
