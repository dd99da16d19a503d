import type { Definition, Expr, Plan, SortKey, Stage } from "../../model/plan.ts";
import { fail, failUnknown, insertAt, nearest, remove, replaceWith } from "../faults.ts";
import * as lex from "../grammar/lexemes.ts";
import { checkLength } from "../grammar/tree.ts";
import { parseQuery } from "../parse-query.ts";
import { printPath } from "../print.ts";
import { escapePattern } from "../regex/print.ts";
import { Cursor, type Token } from "./cursor.ts";
import { checkedRegex, PATHS, parseExpr } from "./parse-expr.ts";
import { parseAggregation, parseCount } from "./parse-group.ts";
import { fieldsOfStage, isMade, nameOf, OPEN_SCOPE, type Scope, scopeAfter } from "./plan.ts";
import { type Segment, splitPlan } from "./split.ts";
import { FOREIGN_STAGES, isStageName, STAGES, type StageName } from "./vocabulary.ts";

/** Each assignment of an `eval` counts as one. */
export const MAX_STAGES = 64;

const r = String.raw;
const TEMPLATE_NAME = /<([\p{L}_][\p{L}\p{N}_.]*)>/u;
const regexKeyword = lex.lexeme(r`regex\s*(?=e?["'])`);
const lastQuoted = lex.lexeme(r`(?:${lex.STRING})\s*$|e?["'](?:[^"'\\]|\\.)*$`);
const rexField = lex.lexeme(r`\s+field\s*=\s*[^\s"']+`);

/** Reads what follows a stage's name, and hands each stage that it finds to `add`. */
type StageParser = (cursor: Cursor, add: (stage: Unwritten<Stage>, text?: string) => void, word: Token) => void;
type Unwritten<S> = S extends Stage ? Omit<S, "text" | "span"> : never;

const parseEval: StageParser = (cursor, add) => {
  cursor.list(() => {
    const from = cursor.at;
    const name = cursor.name();
    if (!cursor.sign("=")) cursor.lacks('An "="');
    const start = cursor.at;
    const expr = parseExpr(cursor, PATHS.inArithmetic);
    const definitions = [{ name, expr, text: cursor.since(start).text }];
    add({ type: "define", definitions }, `eval ${cursor.since(from).text}`);
  });
};

type Captures = { names: [name: string, group: number][]; regex: string; literals?: string[] };

function templateCaptures(token: Token & { value: string }): Captures {
  const parts = token.value.split(TEMPLATE_NAME);
  const literals = parts.filter((_, at) => at % 2 === 0);
  const names = parts.filter((_, at) => at % 2 === 1).map((name, at): [string, number] => [name, at + 1]);
  if (literals.slice(1, -1).includes("")) fail(token, "Two names stand side by side, so nothing says where one ends");
  const gap = (literal: string, at: number): string => (at === 0 ? "" : literal === "" ? r`([^\n]*)` : "(.*?)");
  const regex = `(?s)${literals.map((literal, at) => gap(literal, at) + escapePattern(literal)).join("")}`;
  return { names: names.filter(([name]) => name !== "_"), regex, literals };
}

const parseParse: StageParser = (cursor, add, word) => {
  const body = { path: ["body"], modifiers: [], span: { from: word.from, to: word.to } };
  const field = cursor.done || cursor.sees(regexKeyword) || cursor.sees(lastQuoted) ? body : cursor.field();
  const isRegex = cursor.take(regexKeyword);
  const pattern = cursor.quoted() ?? cursor.lacks("A pattern in quotes");
  if (!isRegex && /\(\?P?</.test(pattern.value)) {
    fail(pattern, 'This is a regex, so "regex" goes before it', insertAt(pattern.from, "regex "));
  }
  const { names, ...search } = isRegex
    ? { names: Object.entries(checkedRegex(pattern).groupNames), regex: pattern.value }
    : templateCaptures(pattern);
  if (names.length === 0)
    fail(pattern, `The pattern names no field. Write ${isRegex ? "(?P<name>…)" : "<name>"} in it`);
  const twice = names.find(([name], at) => names.findIndex(([other]) => other === name) < at);
  if (twice) fail(pattern, `The pattern names "${twice[0]}" twice`);
  const definitions = names.map(([name, group]): Definition => {
    const capture: Expr = { type: "capture", ...search, group, args: [{ type: "field", field }] };
    // A second `parse` for another layout leaves what the first one found.
    const earlier: Expr = { type: "field", field: { ...body, path: [name] } };
    const isRemade = cursor.scope.names.includes(name);
    return {
      name,
      text: pattern.text,
      expr: isRemade ? { type: "call", name: "coalesce", args: [capture, earlier] } : capture,
    };
  });
  add({ type: "define", definitions });
};

const parseFieldsStage: StageParser = (cursor, add) => {
  const minus = cursor.sign("-");
  if (minus) fail(minus, "fields lists the columns to keep, and cannot list those to drop");
  const fields = cursor.fieldList();
  const twice = fields.find((field, at) => fields.findIndex((other) => nameOf(other) === nameOf(field)) < at);
  if (twice) fail(twice.span, `Two columns are called "${nameOf(twice)}". Give one another name with "as"`);
  const definitions = fields.map(
    (field): Definition => ({ name: nameOf(field), text: field.text, expr: { type: "field", field } }),
  );
  add({ type: "fields", fields, definitions });
};

/** `by` and parentheses, which other languages put before and around a list, are passed over. */
function itemList<T>(cursor: Cursor, item: () => T): T[] {
  cursor.take(lex.lexeme(r`by(?=\s*\(|\s+(?!(?:asc|desc)\b)[^\s,|])`));
  const open = cursor.sign("(");
  const items = cursor.list(item);
  if (open) cursor.close(open);
  return items;
}

function sortKey(cursor: Cursor): SortKey {
  const sign = cursor.sign("-") ?? cursor.sign("+");
  const field = cursor.field();
  const direction = cursor.keyword("asc|desc");
  return { field, descending: direction ? direction.text.toLowerCase() === "desc" : sign?.text === "-" };
}

const parseHead: StageParser = (cursor, add) => {
  const count = parseCount(cursor);
  if (!cursor.done) cursor.lacks("A whole number");
  add({ type: "head", count });
};

function grouping(verb: "stats" | "timechart" | "top"): StageParser {
  return (cursor, add, word) => add({ type: "group", verb, aggregation: parseAggregation(verb, cursor, word) });
}

const PARSERS: Readonly<Record<StageName, StageParser>> = {
  where: (cursor, add) => add({ type: "where", query: cursor.query() }),
  eval: parseEval,
  parse: parseParse,
  fields: parseFieldsStage,
  dedup: (cursor, add) => add({ type: "dedup", fields: itemList(cursor, () => cursor.field()) }),
  sort: (cursor, add) => add({ type: "sort", keys: itemList(cursor, () => sortKey(cursor)) }),
  head: parseHead,
  limit: parseHead,
  stats: grouping("stats"),
  timechart: grouping("timechart"),
  top: grouping("top"),
};

function failUnknownStage(text: string, { from, to, word }: Segment): never {
  if (word.text === "") fail({ from, to: from + 1 }, 'A stage is missing after "|"', remove({ from, to: from + 1 }));
  const ours = FOREIGN_STAGES.get(word.text.toLowerCase());
  if (!ours) return failUnknown(word, "stage", word.text, Object.keys(STAGES));
  // SPL names the field of `rex` as an option.
  const end = Math.max(word.to, rexField(text.slice(0, to), word.to));
  const field = text.slice(word.to, end).replace(/^[^=]*=\s*/, "");
  const mended = field ? ours.replace(" ", ` ${field} `) : ours;
  const advice = `To search for "| ${word.text}", put it in quotes`;
  return fail(
    word,
    `"${word.text}" is written "${ours}" here. ${advice}`,
    replaceWith({ from: word.from, to: end }, mended),
  );
}

/** After `fields` or a grouping, the parser knows every name there is. */
function checkNames(stage: Stage, scope: Scope, text: string): void {
  const lost = scope.closedBy && fieldsOfStage(stage).find((field) => !isMade(scope, field));
  if (!lost) return;
  const name = printPath(lost.path);
  const guess = nearest(name, scope.names);
  const advice = guess ? `Did you mean "${guess}"?` : `It leaves ${scope.names.join(", ")}`;
  const fix = guess && text.slice(lost.span.from, lost.span.to) === name ? replaceWith(lost.span, guess) : undefined;
  fail(lost.span, `There is no field "${name}" after ${scope.closedBy}. ${advice}`, fix);
}

function failLeftOver(cursor: Cursor): never {
  const continuesList = cursor.sees(lex.path) && !cursor.sees(lex.lexeme(r`(?:as|by)\b`));
  return continuesList ? cursor.lacks("A comma", insertAt(cursor.end, ",")) : cursor.lacks('A "|" or the end');
}

/** A filter and the stages after it. `columns` are the source's own, and `before` what earlier stages left. Throws a `LanguageError`. */
export function parsePlan(text: string, columns: readonly string[], before = OPEN_SCOPE): Plan {
  checkLength(text, "query");
  const { filterEnd, segments } = splitPlan(text);
  const filter = parseQuery(text.slice(0, filterEnd), columns);
  const stages: Stage[] = [];
  let scope = before;
  for (const segment of segments) {
    const { word } = segment;
    const name = word.text.toLowerCase();
    if (!isStageName(name)) failUnknownStage(text, segment);
    const cursor = new Cursor(text.slice(0, segment.to), word.to, columns, scope, STAGES[name].usage);
    const add: Parameters<StageParser>[1] = (parts, written = cursor.since(word.from).text) => {
      const stage = { ...parts, text: written, span: { from: word.from, to: cursor.end } };
      checkNames(stage, scope, text);
      if (stages.push(stage) > MAX_STAGES) fail(word, `The query has more than the limit of ${MAX_STAGES} stages`);
      scope = scopeAfter(scope, stage);
      cursor.scope = scope;
    };
    PARSERS[name](cursor, add, word);
    if (!cursor.done) failLeftOver(cursor);
  }
  return { filter, stages };
}
