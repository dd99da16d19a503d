import { LanguageError, type TextSpan } from "../../model/errors.ts";
import type { Field, FieldRef, Query } from "../../model/syntax.ts";
import { textOf } from "../build/pieces.ts";
import { type Fix, fail, insertAt } from "../faults.ts";
import * as lex from "../grammar/lexemes.ts";
import { parseField, parseFields } from "../parse-fields.ts";
import { parseQuery } from "../parse-query.ts";
import { fieldsOfQuery } from "../walk.ts";
import type { Scope } from "./plan.ts";
import { topLevel } from "./split.ts";

export type Token = TextSpan & { text: string };

const r = String.raw;
const WORD_END = r`(?![\p{L}\p{N}_@$.\-/])`;
const plainName = lex.lexeme(`${lex.NAME}(?:\\.${lex.NAME})*`, "");
const nextPiece = lex.lexeme(r`[^\s,()]+|.`);

function shiftSpans(node: unknown, by: number, seen: Set<unknown>): void {
  if (typeof node !== "object" || node === null || seen.has(node)) return;
  seen.add(node);
  if ("from" in node && "to" in node) Object.assign(node, { from: Number(node.from) + by, to: Number(node.to) + by });
  for (const member of Object.values(node)) shiftSpans(member, by, seen);
}

/** Runs a parser on a piece of a text, and gives the spans of its result or its fault as places in the whole. */
export function placed<T>(offset: number, parse: () => T): T {
  try {
    const result = parse();
    shiftSpans(result, offset, new Set());
    return result;
  } catch (error) {
    if (!(error instanceof LanguageError)) throw error;
    shiftSpans(error.diagnostic, offset, new Set());
    throw new LanguageError(error.diagnostic);
  }
}

/** Reads the pieces of one stage. `text` is the whole query up to the end of that stage. */
export class Cursor {
  /** Where the last piece that was taken ends. */
  end: number;

  constructor(
    readonly text: string,
    from: number,
    private readonly columns: readonly string[],
    public scope: Scope,
    /** How the stage is written, for messages. */
    readonly usage: string,
  ) {
    this.end = from;
  }

  /** Where the next piece starts. */
  get at(): number {
    return lex.spaces(this.text, this.end);
  }

  get done(): boolean {
    return this.at === this.text.length;
  }

  since(from: number): Token {
    return { from, to: this.end, text: this.text.slice(from, this.end) };
  }

  sees(lexeme: lex.Lexeme): boolean {
    return lexeme(this.text, this.at) >= 0;
  }

  take(lexeme: lex.Lexeme): Token | undefined {
    const from = this.at;
    const to = lexeme(this.text, from);
    if (to < 0) return undefined;
    this.end = to;
    return this.since(from);
  }

  sign(sign: string): Token | undefined {
    return this.take((text, at) => (text.startsWith(sign, at) ? at + sign.length : -1));
  }

  /** One of some words, given as a regex, in any case. */
  keyword(words: string): Token | undefined {
    return this.take(lex.lexeme(`(?:${words})${WORD_END}`));
  }

  /** Fails where `what` should stand. */
  lacks(what: string, fix?: Fix): never {
    const { text, at, end } = this;
    const advice = `Write it like ${this.usage}`;
    if (this.done) return fail({ from: end - 1, to: end }, `${what} is missing. ${advice}`, fix);
    const to = nextPiece(text, at);
    return fail({ from: at, to }, `${what} should stand where "${text.slice(at, to).slice(0, 40)}" is. ${advice}`, fix);
  }

  close(open: Token): void {
    if (this.sign(")")) return;
    if (this.done) fail(open, 'This "(" is never closed', insertAt(this.end, ")"));
    this.lacks('A ")"');
  }

  quoted(): (Token & { value: string }) | undefined {
    const token = this.take(lex.anyString);
    return token && { ...token, value: textOf({ ...token, name: "Quoted", children: [] }) };
  }

  /** The name of a field that is being made. */
  name(): string {
    return this.quoted()?.value ?? this.take(plainName)?.text ?? this.lacks("A name");
  }

  /** Items with commas between them. A last comma is no fault. */
  list<T>(item: () => T, ends: () => boolean = () => this.done): T[] {
    const items = [item()];
    while (this.sign(",") && !ends()) items.push(item());
    return items;
  }

  /** A column that is called as it was written, such as `sum(ms)`, which no path can spell without quotes. */
  writtenName(): Field | undefined {
    const written = this.writtenNames().find(([text]) => this.text.startsWith(text, this.at));
    const token = written && this.sign(written[0]);
    return token && { path: [written[1]], modifiers: [], span: { from: token.from, to: token.to }, text: token.text };
  }

  /** `path` finds the end of the path, before any modifiers. */
  field(path: lex.Lexeme = lex.path): Field {
    const written = this.writtenName();
    if (written) return written;
    const token =
      this.take((text, at) => (path(text, at) < 0 ? -1 : lex.modifiers(text, path(text, at)))) ?? this.lacks("A field");
    return placed(token.from, () => parseField(token.text));
  }

  /** A query up to the end of the stage, or up to one of `stops` outside quotes and brackets. */
  query(stops = ""): Query {
    const { text, at } = this;
    const to = stops === "" ? text.length : (topLevel(text, stops, at)[0] ?? text.length);
    if (to === at) this.lacks("A condition");
    const columns = [...(this.scope.closedBy ? [] : this.columns), ...this.scope.names];
    return this.embedded(to, (piece) => parseQuery(piece, columns), fieldsOfQuery);
  }

  fieldList(): Field[] {
    if (this.done) this.lacks("A field");
    const fields = this.embedded(this.text.length, parseFields, (found) => found);
    return fields.map((field) => {
      const { from, to } = field.span;
      return { ...field, text: this.text.slice(from, to) + field.text.slice(to - from) };
    });
  }

  /** Each as it is written and as it is called, the longest first. */
  private writtenNames(): [string, string][] {
    const { names } = this.scope;
    const written = names.filter((name) => /[("'[|]/.test(name)).map((name): [string, string] => [name, name]);
    if (names.includes("count")) written.push(["count()", "count"]);
    return written.sort(([a], [b]) => b.length - a.length);
  }

  /** The other grammars read a plain word of the same length in place of each written name. */
  private embedded<T>(to: number, parse: (piece: string) => T, fieldsOf: (result: T) => FieldRef[]): T {
    const { text, at } = this;
    const written = this.writtenNames();
    const standIns = new Map<number, string>();
    let piece = "";
    for (let index = at; index < to; index = at + piece.length) {
      const startsWord = !/[\p{L}\p{N}_.]/u.test(text[index - 1]!);
      const [spelling, name] = (startsWord && written.find(([one]) => text.startsWith(one, index))) || [];
      if (name !== undefined) standIns.set(index, name);
      const quoteEnd = startsWord ? lex.closedString(text, index) : -1;
      piece += spelling ? "_".repeat(spelling.length) : text.slice(index, Math.max(index + 1, quoteEnd));
    }
    const result = placed(at, () => parse(piece));
    for (const field of fieldsOf(result)) field.path[0] = standIns.get(field.span.from) ?? field.path[0]!;
    this.end = at + piece.trimEnd().length;
    return result;
  }
}
