import { MAX_NESTING } from "../language/limits.ts";
import { unquote } from "../language/strings.ts";
import { UserError } from "../model/errors.ts";
import type { CompareOperator, Condition, Query, Scalar } from "../model/syntax.ts";
import { numberFromText } from "../model/value.ts";

const QUOTED = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/.source;
const token = (source: string): RegExp => new RegExp(`\\s*(${source})`, "suy");

const KEY = token(`(?:[\\p{L}\\p{N}_.:/@-]|${QUOTED})+`);
const OPERATOR = token("=~|!~|!=|>=|<=|[=~><]");
const SET_OPERATOR = token("(?:not\\s+)?in\\s*\\[");
const VALUE = token(`${QUOTED}|["'].*|[^\\s)]+`);
const ITEM = token(`${QUOTED}|[^\\s,\\]]+`);
const LOGIC = token("(?:and|or)(?=[\\s(])");
const NOT = token("not(?=[\\s(])");
const OPEN = token("\\(");
const CLOSE = token("\\)");
const COMMA = token(",");
const LIST_END = token("\\]");
const END = token("$");
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;
const span = { from: 0, to: 0 };

function textOf(written: string): string {
  if (!/^["']/.test(written)) return written;
  // A quote that is never closed ran to the end.
  return unquote(new RegExp(`^(?:${QUOTED})$`, "s").test(written) ? written : written + written[0]);
}

/** `true` and `null` were words like any other. */
function scalarOf(written: string): Scalar {
  return NUMBER.test(written) ? numberFromText(written) : textOf(written);
}

/** Telescope's query language up to 0.0.26, in which `and` and `or` have equal rank. */
class OldFlyqlParser {
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly segment: RegExp,
  ) {}

  query(): Query {
    const query = this.sequence(0);
    this.expect(END, '"and" or "or"');
    return query;
  }

  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[1];
    if (found !== undefined) this.at = pattern.lastIndex;
    return found;
  }

  private expect(pattern: RegExp, what: string): string {
    const found = this.take(pattern);
    if (found === undefined) throw new UserError(`${what} is missing at character ${this.at + 1}`);
    return found;
  }

  private sequence(depth: number): Query {
    let query = this.term(depth);
    for (let word = this.take(LOGIC); word !== undefined; word = this.take(LOGIC)) {
      const type = word as "and" | "or";
      query = { type, terms: [...("terms" in query && query.type === type ? query.terms : [query]), this.term(depth)] };
    }
    return query;
  }

  private term(depth: number): Query {
    if (depth > MAX_NESTING) throw new UserError(`it nests more than ${MAX_NESTING} deep`);
    if (this.take(NOT)) return { type: "not", term: this.term(depth + 1) };
    if (!this.take(OPEN)) return this.condition();
    const inner = this.sequence(depth + 1);
    this.expect(CLOSE, '")"');
    return inner;
  }

  private condition(): Condition {
    const path = Array.from(this.expect(KEY, "a key").matchAll(this.segment), ([segment]) => textOf(segment));
    const common = { field: { path, modifiers: [], span }, span };
    const set = this.take(SET_OPERATOR);
    if (set) return { type: "in", values: this.list(), negated: set.startsWith("not"), ...common };
    const operator = this.take(OPERATOR);
    if (!operator) return { type: "truthy", ...common };
    const value = this.expect(VALUE, "a value");
    return operator.endsWith("~")
      ? { type: "match", operator: "~", pattern: textOf(value), negated: operator === "!~", ...common }
      : { type: "compare", operator: operator as CompareOperator, value: scalarOf(value), ...common };
  }

  private list(): Scalar[] {
    const values: Scalar[] = [];
    while (!this.take(LIST_END)) {
      values.push(scalarOf(this.expect(ITEM, '"]"')));
      this.take(COMMA);
    }
    return values;
  }
}

/** `separators` are the characters between the keys of a path. */
export function parseOldFlyql(text: string, separators: ":." | "."): Query {
  return new OldFlyqlParser(text, new RegExp(`${QUOTED}|[^${separators}]+`, "gs")).query();
}
