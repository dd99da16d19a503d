import { constant, type Sql } from "../syntax.ts";

/** Mirrors `escapeEnd` in `read/text/ansi.ts`. */
const ESCAPE_SEQUENCE = String.raw`\x1b(?:[\]PX^_](?:[^\x07\x1b\n]*(?:\x07|\x1b\\))?|\[[ -?]*[@-~]?|[ -/]*[0-~]?)`;

export function withoutAnsi(text: Sql): Sql {
  return `replaceRegexpAll(${text}, ${constant(ESCAPE_SEQUENCE)}, '')`;
}
