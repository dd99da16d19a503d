import { compilePattern } from "../../language/regex/pattern.ts";
import { messageOf } from "../../model/errors.ts";
import { valueToText } from "../../model/json.ts";
import { formatNanos } from "../../model/time.ts";
import { numberFromText, type Value } from "../../model/value.ts";
import { fail, kindOf } from "../failure.ts";
import { GROUP_NAMES } from "../field.ts";
import type { LogRecord } from "../record.ts";
import { asBoolean, asNumber, FUNCTIONS, memberOf, OPERATIONS, textTest } from "./operations.ts";
import { expressionError, type Token, tokenize } from "./tokens.ts";

/** Throws a `Failure` when a value has the wrong type. The result may be part of the record itself. */
export type Expression = (record: LogRecord) => Value;
type RecordTest = (record: LogRecord) => boolean;

const NEGATABLE = ["in", "matches", "contains", "startsWith", "endsWith"];
/** Loosest first, in expr-lang's order. `not` and `!` bind as tightly as `*`. */
const BINARY_LEVELS = [
  ["or", "||"],
  ["and", "&&"],
  ["==", "!=", "<", "<=", ">", ">=", "not", ...NEGATABLE],
  ["+", "-"],
  ["*", "/", "%"],
  ["??"],
];
const MAX_TOKENS = 4000;
const MAX_DEPTH = 128;

const NAMES: ReadonlyMap<string, Expression> = new Map<string, Expression>([
  ...[...GROUP_NAMES].map(([name, group]): [string, Expression] => [name, (record) => record[group]]),
  ["columns", (record) => record.columns],
  ["timestamp", ({ time }) => (time === null ? null : formatNanos(time))],
  ["true", () => true],
  ["false", () => false],
  ["nil", () => null],
]);

/** Builds closures while it reads, so no text is ever evaluated as code. */
class Compiler {
  private index = 0;
  private depth = 0;

  constructor(private readonly tokens: Token[]) {}

  whole(): Expression {
    const expression = this.conditional();
    return this.next.kind === "end" ? expression : this.unexpected("an operator");
  }

  private get next(): Token {
    return this.tokens[this.index]!;
  }

  private take(...texts: string[]): string | undefined {
    const { kind, text } = this.next;
    if (kind === "string" || !texts.includes(text)) return undefined;
    this.index++;
    return text;
  }

  private expect(text: string): void {
    if (!this.take(text)) this.unexpected(text);
  }

  private unexpected(wanted: string): never {
    const { kind, text, at } = this.next;
    throw expressionError(`expected ${wanted}, but found ${kind === "end" ? "the end" : `"${text}"`}`, at);
  }

  private nested(read: () => Expression): Expression {
    if (++this.depth > MAX_DEPTH) throw expressionError(`nested more than ${MAX_DEPTH} deep`, this.next.at);
    const expression = read();
    this.depth--;
    return expression;
  }

  private conditional(): Expression {
    return this.nested(() => {
      const test = this.binary(0);
      if (!this.take("?")) return test;
      const yes = this.conditional();
      this.expect(":");
      const no = this.conditional();
      return (record) => (asBoolean(test(record)) ? yes(record) : no(record));
    });
  }

  private binary(level: number): Expression {
    const operators = BINARY_LEVELS[level];
    if (!operators) return this.unary();
    let left = this.binary(level + 1);
    for (let operator = this.take(...operators); operator; operator = this.take(...operators)) {
      if (operator === "not") {
        const test = this.join(left, this.take(...NEGATABLE) ?? this.unexpected(NEGATABLE.join(", ")), level);
        left = (record) => !test(record);
      } else {
        left = this.join(left, operator, level);
      }
    }
    return left;
  }

  private join(left: Expression, operator: string, level: number): Expression {
    if (operator === "matches") return this.matches(left);
    const right = this.binary(level + 1);
    if (operator === "??") return (record) => left(record) ?? right(record);
    if (level === 0) return (record) => asBoolean(left(record)) || asBoolean(right(record));
    if (level === 1) return (record) => asBoolean(left(record)) && asBoolean(right(record));
    const operation = OPERATIONS[operator]!;
    return (record) => operation(left(record), right(record));
  }

  /** Only a literal, so that a log's own text never becomes a pattern. */
  private matches(subject: Expression): Expression {
    const { kind, text, at } = this.next;
    if (kind !== "string") this.unexpected("a regex in quotes");
    this.index++;
    try {
      const pattern = compilePattern(text);
      const test = textTest((value) => pattern.test(value));
      return (record) => test(subject(record), text);
    } catch (error) {
      throw expressionError(messageOf(error), at);
    }
  }

  private unary(): Expression {
    const operator = this.take("not", "!", "-");
    if (!operator) return this.members(this.primary());
    const operand = this.nested(() => this.unary());
    return operator === "-" ? (record) => -asNumber(operand(record)) : (record) => !asBoolean(operand(record));
  }

  /** After `?.`, the rest of the chain gives nil where it would fail. */
  private members(owner: Expression, lenient = false): Expression {
    const dot = this.take(".", "?.");
    let key: Expression;
    if (this.take("[")) {
      key = this.conditional();
      this.expect("]");
    } else if (dot) {
      const { kind, text } = this.next;
      if (kind !== "word") this.unexpected("a key");
      this.index++;
      key = () => text;
    } else {
      return owner;
    }
    const optional = lenient || dot === "?.";
    const read: Expression = (record) => {
      const [value, name] = [owner(record), key(record)];
      const member = memberOf(value, name);
      if (member === undefined && !optional) fail(`cannot read "${valueToText(name)}" from ${kindOf(value)}`);
      return member ?? null;
    };
    return this.nested(() => this.members(read, optional));
  }

  private primary(): Expression {
    if (this.take("[")) return this.list();
    if (this.take("(")) return this.parenthesised();
    const { kind, text, at } = this.next;
    if (kind === "symbol" || kind === "end") this.unexpected("a value");
    this.index++;
    if (kind !== "word") {
      const value = kind === "string" ? text : numberFromText(text.replace(/^0+(?=\d)/, ""));
      return () => value;
    }
    if (!this.take("(")) return NAMES.get(text) ?? ((record) => memberOf(record.body, text) ?? null);
    const call = FUNCTIONS.get(text);
    if (!call) throw expressionError(`there is no function ${text}(); use ${[...FUNCTIONS.keys()].join(", ")}`, at);
    const argument = this.parenthesised();
    return (record) => call(argument(record));
  }

  private parenthesised(): Expression {
    const inner = this.conditional();
    this.expect(")");
    return inner;
  }

  private list(): Expression {
    const items: Expression[] = [];
    while (!this.take("]")) {
      if (items.length > 0) this.expect(",");
      items.push(this.conditional());
    }
    return (record) => items.map((item) => item(record));
  }
}

export function compileExpression(source: string): Expression {
  const tokens = tokenize(source);
  const excess = tokens[MAX_TOKENS];
  if (excess) throw expressionError(`longer than ${MAX_TOKENS} tokens`, excess.at);
  return new Compiler(tokens).whole();
}

export function compileTest(source: string): RecordTest {
  const expression = compileExpression(source);
  return (record) => asBoolean(expression(record));
}
