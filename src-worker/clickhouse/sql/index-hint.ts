import { isBareColumn } from "../../language/paths.ts";
import { foldCase } from "../../language/text-search.ts";
import { leavesOf } from "../../language/walk.ts";
import type { Query } from "../../model/syntax.ts";
import type { TextIndex } from "../schema/text-index.ts";
import type { SqlBuilder } from "./builder.ts";
import { and, or, type Sql, TRUE } from "./syntax.ts";

/**
 * Lets a skip index pass over the granules in which a search can find nothing. An index holds the body as it is stored,
 * whereas a search reads it without colours and with JSON's escapes resolved. So beside a word, a test lists what is
 * stored where one of those interrupts the word.
 */

/** Each word takes dozens of look-ups in every granule. */
const MAX_LEAVES = 16;
const MAX_WORD_LENGTH = 32;
/** A colour after a word's first letter leaves too little that is known for a longer n-gram. */
const MAX_GRAM_LENGTH = 4;
const ESC = "\x1b";
/** What follows ESC in colours, cursor movements, links, titles and `tput sgr0`. */
const SEQUENCE_STARTS = [...[..."0123456789;?mkhj"].map((char) => `[${char}`), "]0", "]2", "]8", "(b"];
/** The tokens in the sequences that end a colour or a style. */
const RESETS = ["m", "0m", "00m", "22m", "39m", "49m"];

/** As `\u0041` spells a character in either case, without the backslash. */
function escapesOf(char: string, { isLowerCase }: TextIndex): string[] {
  const codes = [char, char.toUpperCase()].map((one) => one.charCodeAt(0).toString(16).padStart(4, "0"));
  return codes.flatMap((code) => (isLowerCase ? [`u${code}`] : [`u${code}`, `u${code.toUpperCase()}`]));
}

function longest(found: Iterable<RegExpExecArray>): RegExpExecArray | undefined {
  return [...found].sort((a, b) => b[0].length - a[0].length)[0];
}

/** An index that keeps the case can serve only what has no letters. JSON has short escapes for none of these. */
function gramTest(sql: SqlBuilder, index: TextIndex, length: number, term: string): Sql {
  const run = longest(term.matchAll(index.isLowerCase ? /[a-z\d ._:-]+/g : /[\d ._:-]+/g));
  const word = run?.[0].slice(0, MAX_WORD_LENGTH) ?? "";
  if (word.length < length || length > MAX_GRAM_LENGTH) return TRUE;
  const starts = index.isLowerCase ? SEQUENCE_STARTS : SEQUENCE_STARTS.flatMap((one) => [one, one.toUpperCase()]);
  const coloured = [...word.slice(1)].flatMap((_, at) => {
    const before = word.slice(0, at + 1) + ESC;
    return starts.map((start) => before + start.slice(0, Math.max(0, length - before.length)));
  });
  const needles = new Set([word, ...coloured, ...[...word].flatMap((char) => escapesOf(char, index))]);
  return `multiSearchAny(${index.text}, ${sql.bind([...needles], "Array(String)")})`;
}

/** A term's first and last words may be parts of longer ones, so only those inside it are sure to be tokens. */
function tokenTest(sql: SqlBuilder, index: TextIndex, term: string): Sql {
  const inside = [...term.matchAll(/(?<=[ -/:-@[-`{-~])[a-z\d]+(?=[ -/:-@[-`{-~])/g)];
  const found = longest(
    inside.filter(([word]) => word.length <= MAX_WORD_LENGTH && (index.isLowerCase || !/\D/.test(word))),
  );
  if (!found) return TRUE;
  const [token] = found;
  // An escape or a reset runs into the rest of the word, and makes one token with it.
  const interrupted = [...token].flatMap((_, at) =>
    [...escapesOf(term[found.index + at - 1]!, index), "0m"].map((before) => before + token.slice(at)),
  );
  const tokens = new Set([token, ...interrupted, ...escapesOf(token.at(-1)!, index), ...RESETS]);
  return or(...[...tokens].map((one) => `hasToken(${index.text}, ${sql.bind(one)})`));
}

function testOf(sql: SqlBuilder, index: TextIndex, query: Query): Sql {
  if ("terms" in query) return (query.type === "and" ? and : or)(...query.terms.map((one) => testOf(sql, index, one)));
  const isContains = query.type === "match" && query.operator === "contains" && !query.negated;
  const part = isContains && isBareColumn(query.field, "body") ? query.pattern : "";
  const term = foldCase(query.type === "text" ? query.text : part);
  return index.gramLength === null ? tokenTest(sql, index, term) : gramTest(sql, index, index.gramLength, term);
}

/** True for every row, so it costs the rows that are read nothing. The exact test still has to follow. */
export function indexHint(sql: SqlBuilder, indexes: readonly TextIndex[], query: Query): Sql {
  const test = leavesOf(query).length > MAX_LEAVES ? TRUE : and(...indexes.map((index) => testOf(sql, index, query)));
  return test === TRUE ? TRUE : `indexHint(${test})`;
}
