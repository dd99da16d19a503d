import { foldCase } from "../../../src-worker/language/text-search.ts";
import { LEVEL_WORDS } from "../../../src-worker/model/levels.ts";
import { isParsedField } from "../../../src-worker/model/parsed.ts";
import type { ValueTest, Wanted } from "../../../src-worker/model/store-request.ts";
import { ALWAYS, and, type Condition, escapeRegex, NEVER, not, or } from "./condition.ts";

/** Turns what is wanted into conditions on a store's fields: one that loses no match, and one that holds only matches. */

export interface Bounds {
  maybe: Condition;
  sure: Condition;
}

export interface StoreField {
  exists: Condition;
  /** Where its whole value can be tested. A record may have the field, and no value there. */
  values?: {
    field: string;
    exists: Condition;
    /** A `name` can only be compared whole. */
    form: "text" | "integer" | "name";
  };
  /** Where its words are indexed in lower case, cut by the rules of Unicode. */
  words?: string;
  /** A long value counts as missing. */
  dropsLong?: boolean;
}

/** What a store has, as it is at one moment. Each list is in the order in which a row's value is looked up. */
export interface Vocabulary {
  /** A record with none of these has all its fields as its text. */
  bodies: StoreField[];
  levels: StoreField[];
  origins: StoreField[];
  /** Undefined for a name that cannot be asked about. */
  fields(name: string): StoreField[] | undefined;
  /** Those that may hold the id of a trace or a request. */
  ids: StoreField[];
  /** Records may have fields that the store does not know of. */
  mayHideFields: boolean;
  /** Ignoring case, it takes a few other letters for ASCII ones. */
  foldsUnicode: boolean;
}

export const ID_NAME = /trace|span|req|correlation|parent/i;

const UNKNOWN: Bounds = { maybe: ALWAYS, sure: NEVER };
const exactly = (condition: Condition): Bounds => ({ maybe: condition, sure: condition });
const negation = ({ maybe, sure }: Bounds): Bounds => ({ maybe: not(sure), sure: not(maybe) });

const ESC = "\x1b";
/** The dotted capital I, the long s and the Kelvin sign. */
const NEAR_ASCII = "\u0130\u017f\u212a";
const INTEGER = "0|[1-9][0-9]*";
/** Every other spelling of a number. */
const ODD_NUMBER = "[\\+\\-][0-9][0-9eE\\.\\+\\-]*|0[0-9]+|[0-9]+[eE\\.][0-9eE\\+\\-]+";
/** The standard analyser cuts a longer word. */
const LONGEST_WORD = 255;

const isAscii = (text: string): boolean => /^[ -~]*$/.test(text);
const within = (field: string, pattern: string): Condition => ({
  type: "regex",
  field,
  pattern,
  atStart: false,
  atEnd: false,
});
const whole = (field: string, pattern: string): Condition => ({
  type: "regex",
  field,
  pattern,
  atStart: true,
  atEnd: true,
});

let casesByFold: Map<string, string> | undefined;

/** Every character that folds as this one does. */
function casesOf(char: string): string {
  if (!casesByFold) {
    casesByFold = new Map();
    for (let code = 0; code < 0x1f000; code++) {
      const [own, folded] = [String.fromCodePoint(code), foldCase(String.fromCodePoint(code))];
      if (own !== folded) casesByFold.set(folded, (casesByFold.get(folded) ?? folded) + own);
    }
  }
  return casesByFold.get(foldCase(char)) ?? char;
}

function anyCaseOf(char: string): string {
  const cases = casesOf(char);
  return cases === char ? escapeRegex(char) : `[${cases}]`;
}

/** The integers from `least` up, as they are usually written. */
function integersFrom(least: number): string {
  const digits = String(least);
  const larger = [...digits].flatMap((digit, at) =>
    digit === "9" ? [] : `${digits.slice(0, at)}[${Number(digit) + 1}-9][0-9]{${digits.length - at - 1}}`,
  );
  return [digits, ...larger, `[1-9][0-9]{${digits.length},}`].join("|");
}

/**
 * The digits of the escapes that may stand for one of the text's characters, or for the backslash of another escape.
 * It lets a few others through, since Lucene refuses a long list.
 */
function escapeDigits(text: string): string {
  const units = [...text, "\\"].flatMap((char) => [...casesOf(char)].map((each) => each.charCodeAt(0)));
  const spelt = units.map((unit) => unit.toString(16).padStart(4, "0"));
  const choices = [0, 1, 2, 3].map((at) =>
    [...new Set(spelt.flatMap((digits) => [...casesOf(digits.charAt(at))]))].sort(),
  );
  return choices.map((digits) => (digits.length > 1 ? `[${digits.join("")}]` : digits[0])).join("");
}

/** Finds where a JSON escape or a colour code may be what keeps the text from being found as it is. */
function disguisesOf(text: string): string {
  const lastBeforeCode = [...new Set([...text].slice(0, -1).flatMap((char) => [...casesOf(char)]))].join("");
  const signs = [...new Set(text.match(/["\\/]/g))].join("");
  return [
    `\\\\u${escapeDigits(text)}`,
    ...(signs ? [`\\\\[${escapeRegex(signs)}]`] : []),
    ...(lastBeforeCode ? [`[${escapeRegex(lastBeforeCode)}]${ESC}`] : []),
  ].join("|");
}

/** A run of ASCII letters and digits is never cut into words, so some word holds it. */
function inWords(field: string, text: string): Condition {
  const runs = (text.toLowerCase().match(/[a-z\d]{3,}/g) ?? []).sort((a, b) => b.length - a.length).slice(0, 2);
  if (!isAscii(text)) return ALWAYS;
  return and(
    ...runs.map((long) => {
      const run = long.slice(0, 20);
      const ends = Array.from({ length: run.length - 1 }, (_, at) => run.slice(at + 1));
      // What is left of a colour code starts the word that follows it.
      const afterCode = `([0-9\\;]+m(${ends.join("|")})|[mk](${ends.filter((end) => end.length > 2).join("|") || run})).*`;
      return or(
        { type: "part", field, text: run, atStart: false, atEnd: false },
        whole(field, `${afterCode}|.{${LONGEST_WORD}}`),
        within(field, `u${escapeDigits(run)}`),
      );
    }),
  );
}

export class PushDown {
  constructor(private readonly store: Vocabulary) {}

  bounds(wanted: Wanted): Bounds {
    switch (wanted.type) {
      case "and":
      case "or": {
        const [terms, joined] = [wanted.terms.map((term) => this.bounds(term)), wanted.type === "and" ? and : or];
        return { maybe: joined(...terms.map(({ maybe }) => maybe)), sure: joined(...terms.map(({ sure }) => sure)) };
      }
      case "not":
        return negation(this.bounds(wanted.term));
      case "unknown":
        return UNKNOWN;
      case "text":
        return this.text(wanted.text);
      case "level":
        return this.level(wanted.levels);
      case "field":
        return this.field(wanted);
    }
  }

  /** The fields that give a path its value, where the store has one. */
  fieldsOf(path: readonly string[]): StoreField[] | undefined {
    const name = path.join(".");
    if (name === "severity") return this.store.levels;
    if (name === "origin") return this.store.origins;
    // A line that is no JSON is its own `message`, and the other roots are the engine's.
    const isOwn = /^(?:message|attributes|resource|parsed|body|time|severity|pattern|origin)(?:\.|$)/.test(name);
    return isOwn ? undefined : this.store.fields(name);
  }

  /** Tests the first of the fields that a record has. */
  private first(fields: readonly StoreField[], test: (field: StoreField) => Bounds, otherwise: Bounds): Bounds {
    return fields.reduceRight((rest, field) => {
      const { maybe, sure } = test(field);
      const lacks = not(field.exists);
      return { maybe: or(maybe, and(lacks, rest.maybe)), sure: or(sure, and(lacks, rest.sure)) };
    }, otherwise);
  }

  /** False of a record that lacks the field. */
  private ofField(field: StoreField, tested: Bounds | undefined, unread: Condition = ALWAYS): Bounds {
    const readable = (tested && field.values?.exists) || NEVER;
    return {
      maybe: or(and(readable, tested?.maybe ?? NEVER), and(field.exists, not(readable), unread)),
      sure: and(readable, tested?.sure ?? NEVER),
    };
  }

  private part(field: string, { text, atStart, atEnd }: Extract<ValueTest, { type: "part" }>): Bounds {
    if (!isAscii(text))
      return exactly({ type: "regex", field, pattern: [...text].map(anyCaseOf).join(""), atStart, atEnd });
    const found: Condition = { type: "part", field, text, atStart, atEnd };
    const mayErr = this.store.foldsUnicode && /[iks]/i.test(text);
    return { maybe: found, sure: mayErr ? and(found, not(within(field, `[${NEAR_ASCII}]`))) : found };
  }

  private text(text: string): Bounds {
    const test = (body: StoreField): Bounds => {
      const field = body.values?.form === "text" ? body.values.field : undefined;
      const unread = body.words ? inWords(body.words, text) : ALWAYS;
      if (field === undefined) return this.ofField(body, undefined, unread);
      const { maybe, sure } = this.part(field, { type: "part", text, atStart: false, atEnd: false });
      const tested = { maybe: or(maybe, within(field, disguisesOf(text))), sure: and(sure, not(within(field, ESC))) };
      return this.ofField(body, tested, unread);
    };
    return this.first(this.store.bodies, test, UNKNOWN);
  }

  /** The text decides where no field has a known word. */
  private level(levels: readonly string[]): Bounds {
    const test = (field: StoreField): Bounds => {
      const name = field.values?.form === "text" ? field.values.field : undefined;
      const wordsThat = (pass: boolean): Condition => {
        const texts = Object.entries(LEVEL_WORDS).flatMap(([level, words]) =>
          levels.includes(level) === pass ? words : [],
        );
        return name !== undefined && texts.length > 0 ? { type: "one-of", field: name, texts, anyCase: true } : NEVER;
      };
      return { maybe: and(field.exists, not(wordsThat(false))), sure: wordsThat(true) };
    };
    return this.first(this.store.levels, test, UNKNOWN);
  }

  private value({ values }: StoreField, test: ValueTest): Bounds | undefined {
    if (!values) return undefined;
    const { field, form } = values;
    if (test.type === "part") return form === "text" ? this.part(field, test) : undefined;
    const oddNumber = form === "text" ? whole(field, ODD_NUMBER) : NEVER;
    if (test.type === "one-of") {
      const all = [...test.texts, ...test.integers.map(String)];
      // A name is never empty, and the store also finds it by its aliases.
      if (form === "name")
        return {
          maybe: all.every(Boolean) && all.length > 0 ? { type: "one-of", field, texts: all } : ALWAYS,
          sure: NEVER,
        };
      const texts = form === "integer" ? all.filter((text) => /^(?:0|-?[1-9]\d*)$/.test(text)) : all;
      // An index of integers refuses a larger one, and rounds a fraction.
      if (form === "integer" && test.texts.some((text) => /^[+-]?\d/.test(text) && !texts.includes(text)))
        return undefined;
      if (form === "integer" && texts.some((text) => text.length > 9)) return undefined;
      const sure: Condition = texts.length > 0 ? { type: "one-of", field, texts } : NEVER;
      return { maybe: test.integers.length > 0 ? or(sure, oddNumber) : sure, sure };
    }
    const { operator, integer } = test;
    if (form === "name" || integer >= 10 ** 9) return undefined;
    const from = (least: number): Condition =>
      form === "integer" ? { type: "at-least", field, integer: least } : whole(field, integersFrom(least));
    // What an index of integers holds as the bound itself may have been a little more.
    const isEdgeOpen = form === "integer" && (operator === ">" || operator === "<=" || integer === 0);
    const least = operator === ">" || operator === "<=" ? integer + 1 : integer;
    const above = { maybe: from(isEdgeOpen ? integer : least), sure: from(isEdgeOpen ? integer + 1 : least) };
    const { maybe, sure } = operator.startsWith(">") ? above : negation(above);
    const isInteger = form === "text" && operator.startsWith("<") ? whole(field, INTEGER) : ALWAYS;
    return { maybe: or(and(isInteger, maybe), oddNumber), sure: and(isInteger, sure) };
  }

  private field({ path, test, negated }: Extract<Wanted, { type: "field" }>): Bounds {
    const ownTest = (field: StoreField): Bounds => {
      const tested = this.value(field, test);
      return this.ofField(field, tested && negated ? negation(tested) : tested);
    };
    const name = path.join(".");
    const fields = this.fieldsOf(path);
    if (fields && name === "origin") return this.first(fields, ownTest, UNKNOWN);
    const elsewhere = negated ? ALWAYS : this.elsewhere(path, test);
    if (fields) {
      const mayBeDropped = test.type !== "one-of" && fields.some(({ dropsLong }) => dropsLong);
      return this.first(fields, ownTest, { maybe: mayBeDropped ? ALWAYS : elsewhere, sure: NEVER });
    }
    if (name === "message")
      return { maybe: or(elsewhere, ...(this.store.fields(name) ?? []).map(({ exists }) => exists)), sure: NEVER };
    return path[0] === "parsed" && /_id$/.test(name) ? { maybe: elsewhere, sure: NEVER } : UNKNOWN;
  }

  /** Where a record lacks a field, its line may give the value, and must then have it in its text. */
  private elsewhere(path: readonly string[], test: ValueTest): Condition {
    const last = path.at(-1) ?? "";
    const isId = isParsedField(last) && last.endsWith("_id");
    // Such a field is worked out from others, or is a part of the name of one.
    const isDerived = !isId && isParsedField(path[0] ?? "");
    if (this.store.mayHideFields || isDerived || test.type === "bound") return ALWAYS;
    const numbers = test.type === "one-of" && test.integers.length > 0 ? [...test.integers.map(String), last] : [];
    const texts = test.type === "part" ? [test.text] : [...test.texts, ...numbers];
    // The JSON of a list or a map is not spelt as it is in the line.
    if (texts.length > 4 || texts.some((text) => !/^[^[\]{}",:\\\p{Cc}]{1,100}$/u.test(text))) return ALWAYS;
    const holders = path.slice(1).flatMap((_, at) => this.store.fields(path.slice(0, at + 1).join(".")) ?? []);
    const inIds = (text: string): Condition[] =>
      this.store.ids.map(
        (id) => this.ofField(id, this.value(id, { type: "part", text, atStart: false, atEnd: false })).maybe,
      );
    return or(
      ...texts.flatMap((text) => [this.text(text).maybe, ...(isId ? inIds(text) : [])]),
      ...holders.flatMap(({ values, words, exists }) => (values || words ? exists : [])),
    );
  }
}
