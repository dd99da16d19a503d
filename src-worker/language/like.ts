import { escapePattern } from "./regex/print.ts";

/** Splits a LIKE pattern at its wildcards, which are the odd items. A backslash escapes a wildcard or itself. */
function splitLike(pattern: string): string[] {
  const parts = [""];
  for (const [token] of pattern.matchAll(/%+|\\[%_\\]|./gsu)) {
    if (/^[%_]/.test(token)) parts.push(token[0]!, "");
    else parts[parts.length - 1] += token.replace(/^\\(?=.)/, "");
  }
  return parts;
}

/** The plain text between the wildcards. */
export function likeLiterals(pattern: string): string[] {
  return splitLike(pattern).filter((_part, at) => at % 2 === 0);
}

/** The regex for a LIKE pattern: `%` is any text, and `_` one character. */
export function likeToRegex(pattern: string): string {
  const parts = splitLike(pattern)
    .map((part, at) => (at % 2 === 0 ? escapePattern(part) : part === "%" ? ".*" : "."))
    .filter(Boolean);
  // An open end needs neither the wildcard nor the anchor, and the engines search much faster without them.
  const start = parts[0] === ".*" ? "" : "^";
  const end = parts.at(-1) === ".*" ? "" : "$";
  return `(?s)${start}${parts.slice(start ? 0 : 1, end ? undefined : -1).join("")}${end}`;
}
