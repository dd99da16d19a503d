import { MODIFIERS } from "../../../language/modifiers/table.ts";
import { parsePattern } from "../../../language/regex/parse.ts";
import { compilePattern, toRe2 } from "../../../language/regex/pattern.ts";
import { childrenOf, type Node } from "../../../language/regex/tree.ts";
import { madeRoot } from "../../../language/resolve.ts";
import { MAX_TEXT_LENGTH, TEXT_TOO_LONG } from "../../../language/stages/operations.ts";
import { numberOf } from "../../../language/stages/values.ts";
import { valueToText } from "../../../model/json.ts";
import type { ArithmeticOperator, Definition, Expr, FunctionName } from "../../../model/plan.ts";
import type { FieldRef, Scalar } from "../../../model/syntax.ts";
import type { Clock } from "../../../model/time.ts";
import type { SqlBuilder } from "../builder.ts";
import { compileFilter, type FilteredRow } from "../filter.ts";
import { and, cases, constant, type Sql, TRUE, when } from "../syntax.ts";
import type { TableRow } from "../table-row.ts";
import { applyModifiers } from "../values/modifiers.ts";
import { choose, isKnown, MISSING, type SqlValue, valueOfKind } from "../values/value.ts";
import { walk } from "../values/walk.ts";
import { amountOf, bindFloat, computed, isNumber, NO_NANOS, NO_NUMBER, nanosOf, settled } from "./amounts.ts";
import { binStart } from "./time-bins.ts";

/** The SQL form of `language/stages/operations.ts`, with the same arithmetic in the same order. */

function literal(sql: SqlBuilder, value: Scalar): SqlValue {
  if (value === null) return valueOfKind("null", "'null'");
  const kind = typeof value === "string" ? "text" : typeof value === "boolean" ? "boolean" : "number";
  const found = valueOfKind(kind, sql.bind(valueToText(value)));
  const amount = numberOf(value);
  return Number.isNaN(amount) ? found : { ...found, amount: bindFloat(sql, amount) };
}

function shifted(nanos: Sql, ms: Sql): Sql {
  if (nanos === NO_NANOS || ms.endsWith(NO_NUMBER)) return NO_NANOS;
  const isNear = `abs(${ms}) < 1e15`;
  const sum = `toInt128(${nanos}) + toInt128(floor(if(${isNear}, ${ms}, 0) * 1e6 + 0.5))`;
  return when(isNear, `accurateCastOrNull(${sum}, 'Int64')`, NO_NANOS);
}

function arithmetic(sql: SqlBuilder, operator: ArithmeticOperator, values: SqlValue[], timeZone: string): SqlValue {
  const [a, b] = values.map((value) => amountOf(sql, value)) as [Sql, Sql];
  const number = a === NO_NUMBER || b === NO_NUMBER ? NO_NUMBER : `(${a} ${operator} ${b})`;
  if (operator !== "+" && operator !== "-") return computed(sql, number);
  const [from, to] = values.map((value) => nanosOf(sql, value, timeZone)) as [Sql, Sql];
  if (operator === "+") {
    const times = [shifted(from, b), shifted(to, a)].filter((time) => time !== NO_NANOS);
    return computed(sql, number, times.length > 1 ? `ifNull(${times.join(", ")})` : times[0]);
  }
  const between = `toFloat64(toInt128(${from}) - toInt128(${to})) / 1e6`;
  const difference = from === NO_NANOS || to === NO_NANOS ? number : `ifNull(${between}, ${number})`;
  return computed(sql, difference, shifted(from, `-${b}`));
}

function round(sql: SqlBuilder, [value, digits]: SqlValue[]): SqlValue {
  const number = amountOf(sql, value!);
  const whole = (size: Sql): Sql => `(floor(${size}) + (${size} - floor(${size}) >= 0.5))`;
  if (!digits) return computed(sql, `sign(${number}) * ${whole(`abs(${number})`)}`);
  const places = sql.step(`trunc(${amountOf(sql, digits)})`);
  const scale = sql.step(`pow(10, abs(${places}))`);
  const scaled = whole(sql.step(`if(${places} < 0, abs(${number}) / ${scale}, abs(${number}) * ${scale})`));
  return computed(sql, `sign(${number}) * if(${places} < 0, ${scaled} * ${scale}, ${scaled} / ${scale})`);
}

function bounded(sql: SqlBuilder, made: Sql): Sql {
  const text = sql.step(made);
  return `if(throwIf(lengthUTF8(${text}) > ${MAX_TEXT_LENGTH}, ${constant(TEXT_TOO_LONG)}), '', ${text})`;
}

const FUNCTIONS: Readonly<Record<FunctionName, (sql: SqlBuilder, values: SqlValue[]) => SqlValue>> = {
  coalesce: (sql, values) =>
    values.reduceRight((rest, value) => settled(sql, choose(sql, isKnown(value), value, rest)), MISSING),
  concat(sql, values) {
    const texts = values.map((value) => when(isKnown(value), value.text, "''"));
    return valueOfKind("text", bounded(sql, `concat('', ${texts.join(", ")})`));
  },
  round,
  floor: (sql, [value]) => computed(sql, `floor(${amountOf(sql, value!)})`),
  abs: (sql, [value]) => computed(sql, `abs(${amountOf(sql, value!)})`),
};

function bin(sql: SqlBuilder, value: SqlValue, step: number, timeZone: string): SqlValue {
  const amount = amountOf(sql, value);
  const hasInverse = step < 1 && Number.isInteger(1 / step);
  const by = bindFloat(sql, hasInverse ? 1 / step : step);
  const start = hasInverse ? `floor(${amount} * ${by}) / ${by}` : `floor(${amount} / ${by}) * ${by}`;
  const time = binStart(sql, nanosOf(sql, value, timeZone), Math.ceil(step), timeZone);
  return computed(sql, cases([[isNumber(amount), start]], NO_NUMBER), time);
}

/** Noncharacters, which mark where a replacement starts and ends. */
const [OPEN, CLOSE] = ["\u{fdd1}", "\u{fdd2}"];

/** ClickHouse finds an empty match between the bytes of one character too. This takes those replacements out again. */
function betweenCharacters(sql: SqlBuilder, marked: Sql): Sql {
  const unmark = sql.lambda((piece) => {
    const rest = `splitByString('${CLOSE}', ${piece})[-1]`;
    return when(`bitAnd(reinterpretAsUInt8(${rest}), 192) = 128`, rest, `replaceOne(${piece}, '${CLOSE}', '')`);
  });
  return `arrayStringConcat(arrayMap(${unmark}, splitByString('${OPEN}', ${marked})))`;
}

function replace(sql: SqlBuilder, value: SqlValue, regex: string, replacement: string): SqlValue {
  const pattern = compilePattern(regex, { linear: true });
  const filling = replacement.replace(/\\|\$([\d$])/g, (_, sign: string | undefined) => {
    if (sign === undefined) return "\\\\";
    return sign === "$" ? "$" : Number(sign) <= pattern.groupCount ? `\\${sign}` : "";
  });
  const all = (text: string): Sql => `replaceRegexpAll(${value.text}, ${sql.bind(toRe2(regex))}, ${sql.bind(text)})`;
  const replaced = pattern.test("") ? betweenCharacters(sql, all(OPEN + filling + CLOSE)) : all(filling);
  return valueOfKind("text", bounded(sql, replaced), isKnown(value));
}

/** For each group in turn, whether a match can do without it. */
function optionalGroups(node: Node, isOptional = false): boolean[] {
  const skips = isOptional || node.type === "choice" || (node.type === "repeat" && node.min === 0);
  const inside = childrenOf(node).flatMap((child) => optionalGroups(child, skips));
  return node.type === "capture" ? [isOptional, ...inside] : inside;
}

function capture(sql: SqlBuilder, value: SqlValue, regex: string, group: number): SqlValue {
  const groups = sql.step(`extractGroups(${value.text}, ${sql.bind(toRe2(regex))})`);
  const text = `${groups}[${group}]`;
  // ClickHouse gives a group that took no part as an empty one.
  const found = optionalGroups(parsePattern(regex).root)[group - 1] ? text : groups;
  return valueOfKind("text", text, and(isKnown(value), `notEmpty(${found})`));
}

/** A table's row with the fields that stages have made. Each becomes SQL only when something reads it. */
export class MadeRow implements FilteredRow {
  readonly sql: SqlBuilder;

  constructor(
    private readonly row: TableRow,
    readonly clock: Clock,
    private readonly made: ReadonlyMap<string, () => SqlValue> = new Map(),
  ) {
    this.sql = row.sql;
  }

  get text(): Sql {
    return this.row.text;
  }

  isMade(name: string): boolean {
    return this.made.has(name);
  }

  with(definitions: readonly Definition[]): MadeRow {
    const readers = definitions.map(({ name, expr }) => {
      let value: SqlValue | undefined;
      // Only the name `time` makes a comparison read its other side as an instant.
      const read = (): SqlValue => ({ ...this.value(expr), ...(name !== "time" && { between: undefined }) });
      return [name, (): SqlValue => (value ??= read())] as const;
    });
    return new MadeRow(this.row, this.clock, new Map([...this.made, ...readers]));
  }

  withValue(name: string, value: SqlValue): MadeRow {
    return new MadeRow(
      this.row,
      this.clock,
      new Map(this.made).set(name, () => value),
    );
  }

  field({ path, modifiers }: FieldRef): SqlValue {
    return applyModifiers(this.sql, this.path(path), modifiers);
  }

  value(expr: Expr): SqlValue {
    return settled(this.sql, this.compile(expr));
  }

  private path(path: readonly string[]): SqlValue {
    const own = madeRoot(path, (name) => this.made.has(name));
    if (own) return walk(this.sql, this.made.get(own.name)!(), path.slice(own.length));
    const value = this.row.path(path);
    if (path.length > 1 || path[0] !== "time") return value;
    const { isTimed, nanos } = this.row.time;
    const exact = `toInt64(${nanos})`;
    return { ...value, amount: NO_NUMBER, nanos: isTimed === TRUE ? exact : when(isTimed, exact, NO_NANOS) };
  }

  private compile(expr: Expr): SqlValue {
    const { sql, clock } = this;
    if (expr.type === "literal") return literal(sql, expr.value);
    if (expr.type === "field") return this.field(expr.field);
    const values = expr.args.map((argument) => this.value(argument));
    switch (expr.type) {
      case "if":
        return choose(sql, sql.step(compileFilter(this, expr.test, clock)), values[0]!, values[1]!);
      case "arithmetic":
        return arithmetic(sql, expr.operator, values, clock.timeZone);
      case "call":
        return FUNCTIONS[expr.name](sql, values);
      case "bin":
        return bin(sql, values[0]!, expr.step, clock.timeZone);
      case "replace":
        return replace(sql, values[0]!, expr.regex, expr.replacement);
      case "capture":
        return capture(sql, values[0]!, expr.regex, expr.group);
    }
  }
}

/** A column of `fields` may say how it looks, which is no part of its value. */
export function withoutLooks(definition: Definition): Definition {
  const { expr } = definition;
  if (expr.type !== "field") return definition;
  const modifiers = expr.field.modifiers.filter(({ name }) => MODIFIERS[name]!.apply);
  return { ...definition, expr: { type: "field", field: { ...expr.field, modifiers } } };
}
