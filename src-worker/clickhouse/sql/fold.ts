import { ESCAPE_ROUNDS, foldCase, JSON_ESCAPE } from "../../language/text-search.ts";
import type { SqlBuilder } from "./builder.ts";
import { constant, or, type Sql, when } from "./syntax.ts";

const LAST_CASED_CODE_POINT = 0x1ffff;
let variantsByFold: Map<string, string[]> | undefined;

/** The other characters that fold to this one, beyond ASCII. */
function variantsOf(char: string): string[] {
  if (char < "\u0080") return [];
  if (!variantsByFold) {
    variantsByFold = new Map();
    for (let code = 0x80; code <= LAST_CASED_CODE_POINT; code++) {
      const variant = String.fromCodePoint(code);
      const folded = foldCase(variant);
      if (folded !== variant) variantsByFold.set(folded, [...(variantsByFold.get(folded) ?? []), variant]);
    }
  }
  return variantsByFold.get(char) ?? [];
}

/**
 * `foldCase` of a text, as far as comparing it with `wanted` (which is folded) can tell. ClickHouse's own UTF-8 case
 * functions fold some letters differently.
 */
export function folded(sql: SqlBuilder, text: Sql, wanted: string): Sql {
  const pairs = [...new Set(wanted)].flatMap((char) => variantsOf(char).map((variant) => [variant, char]));
  if (pairs.length === 0) return `lower(${text})`;
  const side = (index: number): Sql => sql.bind(pairs.map((pair) => pair[index]).join(""));
  return `translateUTF8(toValidUTF8(lower(${text})), ${side(0)}, ${side(1)})`;
}

export function containsFolded(sql: SqlBuilder, text: Sql, part: string): Sql {
  const wanted = foldCase(part);
  return `position(${folded(sql, text, wanted)}, ${sql.bind(wanted)}) > 0`;
}

/** The most needles that `multiSearchAny` takes. */
const MAX_NEEDLES = 255;

function containsAny(sql: SqlBuilder, text: Sql, parts: readonly string[]): Sql {
  if (parts.length === 1) return containsFolded(sql, text, parts[0]!);
  const wanted = parts.map(foldCase);
  const searched = folded(sql, text, wanted.join(""));
  const tests: Sql[] = [];
  for (let from = 0; from < wanted.length; from += MAX_NEEDLES) {
    tests.push(`multiSearchAny(${searched}, ${sql.bind(wanted.slice(from, from + MAX_NEEDLES), "Array(String)")})`);
  }
  return or(...tests);
}

/** One round of `readingsOf`. */
function withEscapesResolved(sql: SqlBuilder, text: Sql): Sql {
  const resolve = sql.lambda((piece) =>
    when(
      `startsWith(${piece}, '\\\\') AND length(${piece}) > 1`,
      `JSONExtractString(concat('"', ${piece}, '"'))`,
      piece,
    ),
  );
  const pieces = `extractAll(toValidUTF8(${text}), ${constant(`(?:${JSON_ESCAPE.source})+|[^\\\\]+|\\\\`)})`;
  return sql.share(`arrayStringConcat(arrayMap(${resolve}, ${pieces}))`);
}

/** Whether a text may escape one of these characters. No known logger escapes a letter, so plain words stay cheap. */
function mayEscape(text: Sql, chars: string): Sql {
  if (/^[a-z\d ]*$/i.test(chars)) return `match(${text}, ${constant(/\\u00(?:20|3[0-9]|[4-7])/.source)})`;
  return `position(${text}, ${constant(/["\\/\p{Cc}]/u.test(chars) ? "\\" : "\\u")}) > 0`;
}

/** Text search: whether some reading of the text holds one of the terms, in any case. */
export function searchText(sql: SqlBuilder, text: Sql, terms: readonly string[]): Sql {
  const readings = [text];
  let last = sql.using(text, (written) => when(mayEscape(written, terms.join("")), written, "''"));
  while (readings.length <= ESCAPE_ROUNDS) {
    last = withEscapesResolved(sql, last);
    readings.push(last);
  }
  return or(...readings.map((reading) => containsAny(sql, reading, terms)));
}
