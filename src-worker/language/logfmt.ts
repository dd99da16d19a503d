import { parseJson } from "../model/json.ts";
import { setKey, type ValueMap } from "../model/value.ts";

/** A key starts a word and holds no URL punctuation, so `/a?b=1` and `--flag=x` stay prose. */
const KEY = /(?<![^ \t\r\n])[A-Za-z_@\u0080-\uffff][\w@./\u0080-\uffff-]*=/g;
const BARE_VALUE = /[^ \t\r\n]*/y;

/** In `span{uri=/pay}:` and `[a=1 b=2]`, a bracket that the value did not open ends it. Groups: the value, the bracket. */
export const BEFORE_CLOSER = /^([^[\](){}]*)([\])}])/;
export const OPENER_OF: Readonly<Record<string, string>> = { "]": "[", ")": "(", "}": "{" };

function closingQuote(text: string, open: number): number {
  let at = open + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
  return at < text.length ? at : -1;
}

/** JSON's escapes, which most loggers use; failing that, only `\"` and `\\`. */
function unquote(quoted: string): string {
  const content = quoted.slice(1, -1);
  if (!content.includes("\\")) return content;
  return (parseJson(quoted) as string | undefined) ?? content.replace(/\\(["\\])/g, "$1");
}

/**
 * The `key=value` pairs of a line, or undefined when it has none. Words between pairs, such as a plain header, are
 * skipped. Every value is text, the last of a repeated key wins, and a comma before a space only separates pairs.
 */
export function parseLogfmt(text: string): ValueMap | undefined {
  if (!text.includes("=")) return undefined;
  let pairs: ValueMap | undefined;
  KEY.lastIndex = 0;
  for (let key = KEY.exec(text); key; key = KEY.exec(text)) {
    const start = KEY.lastIndex;
    const close = text[start] === '"' ? closingQuote(text, start) : -1;
    let value: string;
    if (close >= 0) {
      value = unquote(text.slice(start, close + 1));
      KEY.lastIndex = close + 1;
    } else {
      BARE_VALUE.lastIndex = start;
      value = BARE_VALUE.exec(text)![0];
      KEY.lastIndex = start + value.length;
      const [, inside, closer] = BEFORE_CLOSER.exec(value) ?? [];
      if (closer && text.includes(OPENER_OF[closer]!)) value = inside!;
      else if (value.endsWith(",") && text[KEY.lastIndex] === " ") value = value.slice(0, -1);
    }
    pairs ??= {};
    setKey(pairs, key[0].slice(0, -1), value);
  }
  return pairs;
}
