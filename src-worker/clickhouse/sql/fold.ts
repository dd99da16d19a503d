import { foldCase } from "../../language/text-search.ts";
import type { SqlBuilder } from "./builder.ts";
import type { Sql } from "./syntax.ts";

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
