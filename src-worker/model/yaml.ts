import { Composer, type CST, type Document, isScalar, Lexer, LineCounter, Parser, visit } from "yaml";
import { messageOf, UserError } from "./errors.ts";

/** Of a source file, a settings file, or YAML typed into the page. */
export const MAX_YAML_BYTES = 2 ** 20;
const MAX_DEPTH = 100;
/** The library looks each one up by a walk over all the others. */
const MAX_ALIASES = 1000;

/** The text is not YAML, or is beyond a limit. `reason` may quote a piece of it. */
export class YamlError extends UserError {
  constructor(
    name: string,
    readonly reason: string,
    readonly line?: number,
  ) {
    super(`${name}${line === undefined ? "" : `:${line}`}: ${reason}`);
  }

  get withoutName(): string {
    return this.line === undefined ? this.reason : `${this.reason} at line ${this.line}`;
  }
}

export interface Yaml {
  /** Plain JSON values, in which nothing is shared. Null for an empty text. */
  value: unknown;
  document: Document;
  lineAt(offset: number): number;
}

type Refuse = (offset: number, reason: string) => never;

/** Stops at the first sign of a text that is too deep or is no YAML, such as a log named by mistake. */
function* tokensOf(text: string, lines: LineCounter, refuse: Refuse): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      if (token.type === "error") refuse(token.offset, token.message);
      yield token;
    }
    if (parser.stack.length > MAX_DEPTH) refuse(parser.offset, `it nests deeper than the limit of ${MAX_DEPTH}`);
  }
  yield* parser.end();
}

/** The library's own check of keys compares each with every other. */
function checkKeysAndAliases(document: Document, refuse: Refuse): void {
  let aliases = 0;
  visit(document, {
    Alias(_, { range }) {
      if (++aliases > MAX_ALIASES) refuse(range?.[0] ?? 0, "it has more aliases than the limit of 1,000");
    },
    Map(_, { items }) {
      const seen = new Set<unknown>();
      for (const { key } of items) {
        if (!isScalar(key)) continue;
        if (seen.has(key.value)) refuse(key.range?.[0] ?? 0, "Map keys must be unique");
        seen.add(key.value);
      }
    },
  });
}

/** Reads one document of YAML, and so JSON, in time linear in its size. Throws a `YamlError`. */
export function readYaml(text: string, name: string, maxBytes = MAX_YAML_BYTES): Yaml {
  const tooLarge = `larger than the limit of ${maxBytes / 2 ** 20} MB`;
  if (text.length > maxBytes) throw new YamlError(name, `it is ${tooLarge}`);
  const lines = new LineCounter();
  const lineAt = (offset: number): number => lines.linePos(offset).line;
  const refuse: Refuse = (offset, reason) => {
    throw new YamlError(name, reason, lineAt(offset));
  };
  const composer = new Composer({ merge: true, uniqueKeys: false, logLevel: "error" });
  const [first, second] = composer.compose(tokensOf(text, lines, refuse), true, text.length);
  const document = first!;
  const [fault] = document.errors;
  if (fault) refuse(fault.pos[0], fault.message);
  if (second) refuse(second.range[0], "a second document starts here, and only one is read");
  checkKeysAndAliases(document, refuse);
  try {
    let room = 4 * maxBytes;
    // The round trip copies what aliases share, and refuses an alias inside its own anchor.
    const json = JSON.stringify(document.toJS(), (key, value: unknown) => {
      room -= key.length + (typeof value === "string" ? value.length : 0) + 1;
      if (room < 0) throw new Error(`with its aliases written out, it is far ${tooLarge}`);
      return value;
    });
    return { value: JSON.parse(json), document, lineAt };
  } catch (error) {
    throw new YamlError(name, messageOf(error).split("\n")[0]!);
  }
}
