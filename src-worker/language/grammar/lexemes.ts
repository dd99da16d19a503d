/** Gives the end of the piece that starts at `at`, or -1 when none does. */
export type Lexeme = (text: string, at: number) => number;

export function lexeme(source: string, flags = "i"): Lexeme {
  const pattern = new RegExp(source, `${flags}suy`);
  return (text, at) => {
    pattern.lastIndex = at;
    return pattern.test(text) ? pattern.lastIndex : -1;
  };
}

const r = String.raw;

export const STRING = r`(?:[eE]?"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')`;
export const NAME = r`[\p{L}\p{N}_@$][\p{L}\p{M}\p{N}_@$/\-]*`;
const KEY = `(?:${STRING}|${NAME})`;
const KEYWORD_END = r`(?=[\s()"']|$)`;
const BINARY_KEYWORD = r`(?:(?:and|or)${KEYWORD_END}|&&|\|\|)`;
const ONLY_SIGNS = r`[=!<>~]+(?:\s|$)`;

export const spaces = lexeme(r`\s*`);
export const name = lexeme(`^${NAME}$`, "");
export const closedString = lexeme(STRING);
export const anyString = lexeme(`${STRING}|(?:[eE]?"|').*`);
export const path = lexeme(r`(?:${KEY}|\[\s*${STRING}\s*\])(?:[.:]${KEY}|\.?\[\s*${KEY}\s*\])*`, "");
/** The count is bounded so that a long run of `a | b | c …` is not scanned again from each word. */
export const modifiers = lexeme(r`(?:\s*\|\s*\w+(?:\s*\((?:${STRING}|[^()"'])*\))?){0,64}`);
export const and = lexeme(`and${KEYWORD_END}|&&`);
export const or = lexeme(r`or${KEYWORD_END}|\|\|`);
export const not = lexeme(`not${KEYWORD_END}`);
export const keyword = lexeme(`${BINARY_KEYWORD}|not${KEYWORD_END}`);
export const wordEnd = lexeme(r`(?=[\s)]|$)`);

/** Leaves as text the signs in `List<T>`, `a->b`, `a => b`, `cd ~/x`, `dGVzdA==` and `=====`. */
export const signOperator = lexeme(
  r`(?!<[^\s<>=]{1,200}>|(?<=-)>|=>(?!\s*-?\d)|(?<=\s)~/|(?<=[\w+/]{5}[AQgw])==(?:\s|$))` +
    r`(?:[=!]==?|[=!]~|~=|=>|=<(?=\s*-?\d)|<>|[<>]=|[=~<>])(?![=>~]|<(?![\w/]))`,
  "",
);
export const loneOperator = lexeme(r`(?:[=!<>]?=|[=!]?~|[<>])(?=\s|$)`);
export const setOperator = lexeme(r`(?:not\s+)?in(?=\s*[(\[])`);
export const nullTest = lexeme(r`is\s+(?:not\s+)?null(?=[\s)]|$)`);
export const wordOperator = lexeme(
  r`(?:regex\s+not|(?:not\s+)?(?:i?like|has|contains|regex|(?:starts|ends)\s+with))` +
    r`(?=["']|\s+(?!${BINARY_KEYWORD}|${ONLY_SIGNS})[^\s)])`,
);
export const notAValue = lexeme(`${BINARY_KEYWORD}|${ONLY_SIGNS}`);

/** The offset after the `)` that closes the `(` at `open`, or -1. Bounded, since each unclosed one starts a scan. */
function afterParentheses(text: string, open: number): number {
  let depth = 0;
  for (let at = open; at < Math.min(text.length, open + 1000); at++) {
    if (text[at] === "\\") at++;
    else if (text[at] === "(") depth++;
    else if (text[at] === ")" && --depth === 0) return at + 1;
  }
  return -1;
}

/** Runs up to a space, a `)` or one of `stops`, outside its own parentheses: `run(a, b)` is one word. */
export function wordRun(text: string, at: number, stops = ""): number {
  let end = at;
  while (end < text.length && !/[\s)]/.test(text[end]!) && !stops.includes(text[end]!)) {
    if (text[end] === "(") end = Math.max(end + 1, afterParentheses(text, end));
    else end += text[end] === "\\" && /[()]/.test(text[end + 1] ?? "") ? 2 : 1;
  }
  return end;
}
