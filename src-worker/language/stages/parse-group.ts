import type { Aggregate, Aggregation, Definition, Expr, GroupStage } from "../../model/plan.ts";
import { fail, failUnknown, insertAt, replaceWith } from "../faults.ts";
import * as lex from "../grammar/lexemes.ts";
import type { Cursor, Token } from "./cursor.ts";
import { callName, PATHS, parseExpr, parseStep } from "./parse-expr.ts";
import { PERCENT, timeKey } from "./plan.ts";
import { AGGREGATES, FOREIGN_AGGREGATES } from "./vocabulary.ts";

/** The stages that group: `stats`, `timechart` and `top`. */

const r = String.raw;
/** `n = count()`, as KQL and ES|QL name a column. */
const leadingName = lex.lexeme(r`${lex.NAME}\s*=(?!=)`);
const aggregateName = lex.lexeme(r`[a-z_]\w*`);
const by = lex.lexeme(r`by(?=[\s(]|$)`);
const quotedField = lex.lexeme(r`${lex.STRING}\s*[).|]`, "");
const spanOption = lex.lexeme(r`span\s*=`);
const wholeNumber = lex.lexeme(r`\d+(?=[\s)]|$)`);
const foreignPercentile = lex.lexeme(r`(?:percentile|quantile)\s*\(\s*(?:[^,()]+,\s*[\d.]+|[\d.]+\s*,[^,()]+)\s*\)`);
const DEFAULT_ROWS = 10;
const MAX_COLUMNS = 100;
export const COUNT: Aggregate = { fn: "rows", name: "count", text: "count()" };

export function parseCount(cursor: Cursor): number {
  const token = cursor.take(wholeNumber);
  return token ? Math.min(Number(token.text), Number.MAX_SAFE_INTEGER) : DEFAULT_ROWS;
}

/** An item, called `NAME = …`, `… as NAME`, or else as it says itself. */
function named<T extends { name: string }>(cursor: Cursor, taken: Set<string>, item: () => T): T {
  const from = cursor.at;
  const before = cursor.take(leadingName)?.text.slice(0, -1).trim();
  const found = item();
  const name = before ?? (cursor.keyword("as") ? cursor.name() : found.name);
  const written = cursor.since(from);
  if (taken.has(name)) {
    const fix = name === found.name ? insertAt(cursor.end, ` as ${name.replace(/\W+/g, "_")}_2`) : undefined;
    fail(written, `Two columns are called "${name}". Give one another name with "as"`, fix);
  }
  if (taken.add(name).size > MAX_COLUMNS) fail(written, `A grouping has more than the limit of ${MAX_COLUMNS} columns`);
  return { ...found, name };
}

/** `percentile(x, 95)` and `quantile(0.95, x)`. */
function failForeignPercentile(call: Token): never {
  const [a = "", b = ""] = call.text
    .slice(call.text.indexOf("(") + 1, -1)
    .split(",")
    .map((part) => part.trim());
  const [level, field] = Number.isNaN(Number(a)) ? [Number(b), a] : [Number(a), b];
  const mended = `p${Math.min(99, Math.max(1, Math.round(level < 1 ? level * 100 : level)))}(${field})`;
  return fail(call, `A percentile is written ${mended} here`, replaceWith(call, mended));
}

function failUnknownAggregate(written: Token): never {
  const name = written.text.toLowerCase();
  const ours = FOREIGN_AGGREGATES.get(name) ?? /^(?:exact|upper)?perc([1-9]\d?)$/.exec(name)?.[1]?.replace(/^/, "p");
  if (ours) fail(written, `"${written.text}" is written "${ours}" here`, replaceWith(written, ours));
  if (/^p\d+$/.test(name)) fail(written, "Percentiles go from p1 to p99; beyond them are min and max");
  return failUnknown(written, "aggregate", written.text, Object.keys(AGGREGATES));
}

function argument(cursor: Cursor): Expr {
  return cursor.sees(quotedField) ? { type: "field", field: cursor.field() } : parseExpr(cursor, PATHS.inAggregate);
}

function aggregate(cursor: Cursor): Aggregate {
  const foreign = cursor.take(foreignPercentile);
  if (foreign) failForeignPercentile(foreign);
  const written = (cursor.sees(by) ? undefined : cursor.take(aggregateName)) ?? cursor.lacks("An aggregate");
  const fn = written.text.toLowerCase();
  const percent = fn === "median" ? 50 : Number(/^p([1-9]\d?)$/.exec(fn)?.[1]);
  if (!percent && !Object.hasOwn(AGGREGATES, fn)) failUnknownAggregate(written);
  const open = cursor.sign("(");
  if (fn === "count" && (!open || cursor.take(lex.lexeme(r`\*?\s*\)`)))) return COUNT;
  if (!open || cursor.sign(")")) {
    const usage = AGGREGATES[fn]?.usage ?? `${fn}(ms)`;
    fail(cursor.since(written.from), `${fn} needs something to work on. Write it like ${usage}`);
  }
  const finish = (): { name: string; text: string } => {
    cursor.close(open);
    const { text } = cursor.since(written.from);
    return { name: text, text };
  };
  if (fn === "count_if") return { fn, test: cursor.query(")"), ...finish() };
  const of = argument(cursor);
  return percent ? { fn: "percentile", percent, of, ...finish() } : { fn: fn as "count", of, ...finish() };
}

function key(cursor: Cursor): Definition {
  const from = cursor.at;
  const field = cursor.writtenName() ?? (cursor.sees(callName) ? undefined : cursor.field());
  const expr: Expr = field ? { type: "field", field } : parseExpr(cursor, PATHS.inAggregate);
  const { text } = cursor.since(from);
  return { name: text, text, expr };
}

/** With or without the parentheses that LogsQL puts around them. */
function keyList(cursor: Cursor, taken: Set<string>): Definition[] {
  const open = cursor.sign("(");
  const keys = cursor.list(() => named(cursor, taken, () => key(cursor)));
  if (open) cursor.close(open);
  return keys;
}

/** The keys may come first, as in LogsQL, and a `stats` with nothing but keys counts. */
function aggregatesAndKeys(cursor: Cursor, taken: Set<string>, between = (): void => {}): Omit<Aggregation, "order"> {
  const keys = (): Definition[] | undefined => (cursor.take(by) ? keyList(cursor, taken) : undefined);
  const leading = keys();
  if (leading && cursor.done) return { keys: leading, aggregates: [named(cursor, taken, () => COUNT)] };
  const ends = (): boolean => cursor.done || cursor.sees(by);
  const aggregates = cursor.list(() => named(cursor, taken, () => aggregate(cursor)), ends);
  between();
  return { aggregates, keys: leading ?? keys() ?? [] };
}

function ordered(parts: Omit<Aggregation, "order">): Aggregation {
  return { ...parts, order: parts.keys[0]?.expr.type === "bin" ? "keys" : "largest" };
}

function timechart(cursor: Cursor, word: Token): Aggregation {
  let stepMs = 0;
  const readSpan = (): void => {
    if (cursor.take(spanOption)) stepMs = Math.ceil(parseStep(cursor));
  };
  readSpan();
  const { keys, aggregates } = aggregatesAndKeys(cursor, new Set(["time"]), readSpan);
  readSpan();
  const time = { path: ["time"], modifiers: [], span: { from: word.from, to: word.to } };
  return ordered({ keys: [timeKey(stepMs, time), ...keys], aggregates });
}

function top(cursor: Cursor): Aggregation {
  cursor.take(lex.lexeme(r`limit\s*=`));
  const limit = parseCount(cursor);
  cursor.take(by);
  return { keys: keyList(cursor, new Set([COUNT.name, PERCENT])), aggregates: [COUNT], order: "largest", limit };
}

export function parseAggregation(verb: GroupStage["verb"], cursor: Cursor, word: Token): Aggregation {
  if (verb === "stats") return ordered(aggregatesAndKeys(cursor, new Set()));
  return verb === "top" ? top(cursor) : timechart(cursor, word);
}
