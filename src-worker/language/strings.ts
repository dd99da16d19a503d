import { parseJson } from "../model/json.ts";

const ARGUMENT_ESCAPES: Readonly<Record<string, string>> = { t: "\t", n: "\n", r: "\r" };
/** What a one-line box or a URL would not carry unchanged. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028\u2029]/u;

function isEscapeString(quoted: string): boolean {
  return /^e/i.test(quoted);
}

/** In plain quotes a backslash escapes the quote and is otherwise kept; `e"…"` takes JSON's escapes. */
export function unquote(quoted: string): string {
  if (isEscapeString(quoted)) return (parseJson(quoted.slice(1)) as string | undefined) ?? unquote(quoted.slice(1));
  return quoted.slice(1, -1).replace(/\\(.)/gs, (pair, char: string) => (char === quoted[0] ? char : pair));
}

/** A modifier's argument, bare or in quotes, also takes `\t`, `\n`, `\r` and `\\`. */
export function unescapeArgument(written: string, quoted: boolean): string {
  if (quoted && isEscapeString(written)) return unquote(written);
  return (quoted ? written.slice(1, -1) : written).replace(
    /\\([tnr\\"'])/g,
    (_pair, char: string) => ARGUMENT_ESCAPES[char] ?? char,
  );
}

/** Writes any text so that `unquote` gives it back, in the plainest form that can. */
export function quote(text: string): string {
  const mark = text.includes('"') && !text.includes("'") ? "'" : '"';
  const unpaired = text.replaceAll("\\\\", "");
  if (UNPRINTABLE.test(text) || unpaired.endsWith("\\") || unpaired.includes(`\\${mark}`)) {
    return `e${JSON.stringify(text).replace(/[\x7f-\x9f\u2028\u2029]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`)}`;
  }
  return mark + text.replaceAll(mark, `\\${mark}`) + mark;
}

export function quoteArgument(text: string): string {
  const escaped = JSON.stringify(text);
  return /\\[^tnr\\"]/.test(escaped.replaceAll("\\\\", "")) ? `e${escaped}` : escaped;
}
