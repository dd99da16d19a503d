import { UserError } from "../../model/errors.ts";

export interface Token {
  /** The text of a `string` has its escapes resolved. */
  kind: "string" | "number" | "word" | "symbol" | "end";
  text: string;
  at: number;
}

const TOKEN =
  /\s*(?:("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`[^`]*`)|(\d+(?:\.\d+)?(?:e[+-]?\d+)?)|([\p{L}_$][\p{L}\d_$]*)|(\?\.|\?\?|&&|\|\||[=!<>]=|[-+*/%<>!?:.,()[\]])|$)/suy;
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", "\\": "\\", '"': '"', "'": "'" };

export function expressionError(message: string, at: number): UserError {
  return new UserError(`${message} (at character ${at + 1} of the expression)`);
}

/** An escape with no meaning keeps its backslash, so that `"\d"` and `"\\d"` are the same regex. */
function unquote(literal: string): string {
  const content = literal.slice(1, -1);
  if (literal.startsWith("`")) return content;
  return content.replace(/\\(?:u([\da-fA-F]{4})|(.))/gs, (whole, hex: string | undefined, char: string) =>
    hex === undefined ? (ESCAPES[char] ?? whole) : String.fromCharCode(Number.parseInt(hex, 16)),
  );
}

/** The last token is always `end`. */
export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  for (let from = 0; tokens.at(-1)?.kind !== "end"; from = TOKEN.lastIndex) {
    const at = source.length - source.slice(from).trimStart().length;
    TOKEN.lastIndex = from;
    const match = TOKEN.exec(source);
    if (!match) {
      throw expressionError(/["'`]/.test(source[at]!) ? "this quote is never closed" : `unexpected ${source[at]}`, at);
    }
    const [, string, number, word, symbol] = match;
    if (string !== undefined) tokens.push({ kind: "string", text: unquote(string), at });
    else if (number !== undefined) tokens.push({ kind: "number", text: number, at });
    else if (word !== undefined) tokens.push({ kind: "word", text: word, at });
    else tokens.push({ kind: symbol === undefined ? "end" : "symbol", text: symbol ?? "", at });
  }
  return tokens;
}
