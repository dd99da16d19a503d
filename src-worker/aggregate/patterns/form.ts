import { DELIMITERS } from "./characters.ts";
import { VALUE_BYTE } from "./shape-writer.ts";
import { kindOfWord, type WordKind } from "./vocabulary.ts";

/** A token that its spelling showed to be a value. */
export const VALUE = String.fromCharCode(VALUE_BYTE);
/** A token that comparing lines showed to be a value. It may stand for words. */
export const SLOT = "\x03";

export interface Token {
  /** The spaces and punctuation before it. */
  gap: string;
  text: string;
  kind: WordKind | "variable";
}

/** A shape as tokens. Grouping makes forms more general by turning words into slots. */
export interface Form {
  tokens: readonly Token[];
  /** The punctuation after the last token. */
  tail: string;
}

const WORD_CHARACTER = `[^ .${VALUE}${DELIMITERS.replace(/[[\]]/g, "\\$&")}]`;
const TOKEN = new RegExp(`${VALUE}|${WORD_CHARACTER}+(?:\\.${WORD_CHARACTER}+)*`, "g");

const DATE_WORD = "(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun|Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)";
const UNIT = "(?:[KMGT]i?B|[kK]b|B|[mnuµ]?s|secs?|AM|PM|UTC|GMT|[ECMP][SD]T|CES?T)";
/** Words that belong to the value beside them, and values that make one together, such as a date or a list. */
const JOINS: readonly RegExp[] = [
  new RegExp(`(?<=[:=] ?|=${VALUE} |\\()(?:true|false|null|nil|none)\\b`, "gi"),
  new RegExp(`\\b(?:${DATE_WORD},? )+${VALUE}`, "g"),
  new RegExp(`\\blocalhost:${VALUE}`, "g"),
  new RegExp(`<?${VALUE} ${UNIT}(?![^ ,.;)\\]])`, "g"),
  new RegExp(`${VALUE}(?:[ ,]*(?:\\*+ )*${VALUE})+`, "g"),
];

/** A list of like items, `1 (up), 2 (up)`. Its length says nothing, so a value stands for all items but the first. */
const REPEATED_ITEM = new RegExp(`( ${VALUE}[^${VALUE}]{2,24}?)(?:,?\\1)+(?![^ ,.;)\\]])`, "g");

function tokenise(text: string): Form {
  const tokens: Token[] = [];
  let gapStart = 0;
  for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
    const { 0: word, index } = match;
    if (word !== VALUE && !/\p{L}/u.test(word)) continue;
    const end = index + word.length;
    const isKey = text[end] === "=" || text.startsWith("()", end);
    const kind = word === VALUE ? "variable" : isKey ? "grammar" : kindOfWord(word);
    tokens.push({ gap: text.slice(gapStart, index), text: word, kind });
    gapStart = end;
  }
  return { tokens, tail: text.slice(gapStart) };
}

export function wordsOf({ tokens }: Form): Token[] {
  return tokens.filter(({ kind }) => kind !== "variable");
}

export function formOf(shape: string): Form {
  const joined = JOINS.reduce((text, join) => text.replace(join, VALUE), shape.trim());
  return tokenise(joined.replace(REPEATED_ITEM, `$1 ${VALUE}`));
}

export function textOf({ tokens, tail }: Form): string {
  return tokens.map(({ gap, text }) => gap + text).join("") + tail;
}

/** Forms with the same words, in the same order, are one group, whatever values and punctuation lie between. */
export function skeletonOf(form: Form): string {
  return wordsOf(form)
    .map(({ text }) => text)
    .join(" ");
}

/** The form with one slot in place of `tokens[from..to]`. */
export function withSlot({ tokens, tail }: Form, from: number, to = from + 1): Form {
  const slot: Token = { gap: tokens[from]!.gap, text: SLOT, kind: "variable" };
  return { tokens: tokens.toSpliced(from, to - from, slot), tail };
}

/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

/** A step of grouping. It gives the more general form of each form that it can change. */
export type Generaliser = (forms: readonly Form[]) => Map<Form, Form>;
