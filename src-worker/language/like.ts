import { escapePattern } from "./regex/print.ts";

/** The regex for a LIKE pattern: `%` is any text, `_` one character, and a backslash escapes either or itself. */
export function likeToRegex(pattern: string): string {
  const parts = Array.from(pattern.matchAll(/%+|\\[%_\\]|./gsu), ([token]) => {
    if (token.startsWith("%")) return ".*";
    return token === "_" ? "." : escapePattern(token.replace(/^\\(?=.)/, ""));
  });
  // An open end needs neither the wildcard nor the anchor, and the engines search much faster without them.
  const start = parts[0] === ".*" ? "" : "^";
  const end = parts.at(-1) === ".*" ? "" : "$";
  return `(?s)${start}${parts.slice(start ? 0 : 1, end ? undefined : -1).join("")}${end}`;
}
