import type { ArithmeticOperator, Expr, FunctionName } from "../../model/plan.ts";
import { parseDurationMs } from "../../model/time.ts";
import { fail, failUnknown, replaceWith } from "../faults.ts";
import * as lex from "../grammar/lexemes.ts";
import { MAX_NESTING } from "../limits.ts";
import { toAmount } from "../quantity.ts";
import { parsePattern } from "../regex/parse.ts";
import { PatternError, type PatternTree } from "../regex/tree.ts";
import type { Cursor, Token } from "./cursor.ts";
import { FOREIGN_FUNCTIONS, FUNCTIONS, FUNCTIONS_AS_MODIFIERS } from "./vocabulary.ts";

const r = String.raw;
export const callName = lex.lexeme(r`[a-z_]\w*(?=\s*\()`);
const amount = lex.lexeme(r`\.?\d[\p{L}\d.]*(?:(?<=\de)[+-]\d+)?(?![\p{L}\d_])`);
const constant = lex.lexeme(r`(?:true|false|null)(?![\p{L}\p{N}_.\[|])`, "");
const additive = lex.lexeme("[+-]");
const multiplicative = lex.lexeme("[*/%]");

/** A path whose names hold a `-` or a `/` only where `joins` allows it. */
function pathWith(joins: string): lex.Lexeme {
  const name = r`[\p{L}\p{N}_@$](?:[\p{L}\p{M}\p{N}_@$]${joins})*`;
  const key = `(?:${lex.STRING}|${name})`;
  return lex.lexeme(r`(?:${name}|\[\s*${lex.STRING}\s*\])(?:[.:]${key}|\.?\[\s*${key}\s*\])*`, "");
}

/** In `eval`, `ended-began` is a difference. In an aggregate, `user-agent` is a field, and `bytes/1024` a quotient. */
export const PATHS = { inArithmetic: pathWith(""), inAggregate: pathWith(r`|[/\-](?=\p{L})`) };

const ARITY: Readonly<Record<FunctionName, [least: number, most: number]>> = {
  coalesce: [1, 64],
  concat: [1, 64],
  round: [1, 2],
  floor: [1, 1],
  abs: [1, 1],
};

/** `5m`, `1d`, `10KB` or a plain number, in milliseconds or bytes. */
function amountOf({ text }: Token): number | undefined {
  return toAmount(text.replace(/^\./, "0.")) ?? parseDurationMs(text);
}

export function parseStep(cursor: Cursor): number {
  const token = cursor.take(amount) ?? cursor.lacks("A step, such as 5m or 100,");
  const step = amountOf(token) ?? 0;
  if (step > 0 && step < 1e15) return step;
  return fail(token, `"${token.text}" is not a step. Write a number above zero, or a duration such as 30s, 5m or 1d`);
}

export function checkedRegex(token: Token & { value: string }): PatternTree {
  try {
    return parsePattern(token.value);
  } catch (error) {
    if (!(error instanceof PatternError)) throw error;
    return fail(token, `The regex ${token.text.slice(0, 200)} is not valid: ${error.reason}`);
  }
}

class ExprParser {
  /** Each operator and call makes the tree one level deeper at most, and every compiler walks it by recursion. */
  private nodes = 0;

  constructor(
    private readonly cursor: Cursor,
    private readonly path: lex.Lexeme,
  ) {}

  sum(): Expr {
    return this.chain(additive, () => this.chain(multiplicative, () => this.operand()));
  }

  private chain(operators: lex.Lexeme, operand: () => Expr): Expr {
    let expr = operand();
    for (let sign = this.cursor.take(operators); sign; sign = this.cursor.take(operators)) {
      expr = { type: "arithmetic", operator: sign.text as ArithmeticOperator, args: [expr, operand()] };
    }
    return expr;
  }

  private operand(): Expr {
    const { cursor } = this;
    if (++this.nodes > 2 * MAX_NESTING) {
      fail(
        { from: cursor.at, to: cursor.at + 1 },
        `The expression has more than the limit of ${2 * MAX_NESTING} parts`,
      );
    }
    const written = cursor.writtenName();
    if (written) return { type: "field", field: written };
    if (cursor.sign("-"))
      return { type: "arithmetic", operator: "-", args: [{ type: "literal", value: 0 }, this.operand()] };
    const open = cursor.sign("(");
    if (open) {
      const inside = this.sum();
      cursor.close(open);
      return inside;
    }
    const name = cursor.take(callName);
    if (name) return this.call(name);
    const value = cursor.quoted()?.value ?? this.number() ?? this.constant();
    if (value !== undefined) return { type: "literal", value };
    return cursor.sees(this.path) ? { type: "field", field: cursor.field(this.path) } : cursor.lacks("A value");
  }

  private constant(): boolean | null | undefined {
    const word = this.cursor.take(constant)?.text;
    return word === undefined ? undefined : word === "null" ? null : word === "true";
  }

  /** A name may start with a digit too, as `5xx` does. */
  private number(): number | undefined {
    const { end } = this.cursor;
    const token = this.cursor.take(amount);
    const number = token && amountOf(token);
    if (token && number !== undefined && !Number.isFinite(number)) fail(token, `${token.text} is too large a number`);
    if (number === undefined) this.cursor.end = end;
    return number;
  }

  private call(written: Token): Expr {
    const { cursor } = this;
    const name = written.text.toLowerCase();
    const open = cursor.sign("(")!;
    if (!Object.hasOwn(FUNCTIONS, name)) this.failUnknownCall(written, open);
    const { usage } = FUNCTIONS[name as keyof typeof FUNCTIONS];
    const misused = (): never => fail(cursor.since(written.from), `Write ${name} like ${usage}`);
    const next = <T>(read: () => T | undefined): T => (cursor.sign(",") ? read() : undefined) ?? misused();
    let expr: Expr;
    if (name === "if") {
      expr = { type: "if", test: cursor.query(",)"), args: [next(() => this.sum()), next(() => this.sum())] };
    } else if (name === "bin") {
      expr = { type: "bin", args: [this.sum()], step: next(() => parseStep(cursor)) };
    } else if (name === "replace") {
      const text = this.sum();
      const regex = next(() => cursor.quoted());
      checkedRegex(regex);
      expr = { type: "replace", args: [text], regex: regex.value, replacement: next(() => cursor.quoted()).value };
    } else {
      expr = { type: "call", name: name as FunctionName, args: cursor.list(() => this.sum()) };
      const [least, most] = ARITY[expr.name];
      if (expr.args.length < least || expr.args.length > most) misused();
    }
    if (cursor.sign(",")) misused();
    cursor.close(open);
    return expr;
  }

  private failUnknownCall(written: Token, open: Token): never {
    const { cursor } = this;
    const name = written.text.toLowerCase();
    const ours = FOREIGN_FUNCTIONS.get(name);
    if (ours) fail(written, `"${written.text}" is written "${ours}" here`, replaceWith(written, ours));
    const modifier = FUNCTIONS_AS_MODIFIERS.get(name);
    if (!modifier) return failUnknown(written, "function", written.text, Object.keys(FUNCTIONS));
    const mended = `${cursor.field().text}|${modifier}`;
    cursor.close(open);
    const call = cursor.since(written.from);
    return fail(call, `"${written.text}" is a modifier here: write ${mended}`, replaceWith(call, mended));
  }
}

export function parseExpr(cursor: Cursor, path: lex.Lexeme): Expr {
  return new ExprParser(cursor, path).sum();
}
