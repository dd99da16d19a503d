import { type Form, type Generaliser, groupBy, SLOT, type Token, textOf, VALUE, withSlot, wordsOf } from "./form.ts";
import { NAMING_NOUNS, PREPOSITIONS } from "./vocabulary.ts";

const MAX_NAME_WORDS = 4;
const MIN_NAMES = 3;
const MIN_REASONS = 4;

interface Phrase {
  form: Form;
  from: number;
  to: number;
}

const isCapitalised = ({ text, kind }: Token): boolean => kind !== "grammar" && /^\p{Lu}\p{Ll}+$/u.test(text);

const isSlot = ({ tokens }: Form, from: number, to: number): boolean => to === from + 1 && tokens[from]!.text === SLOT;

/** Where the run of tokens at `from` ends, if it takes those that `belongs` accepts and that only a space parts. */
function runEnd(tokens: readonly Token[], from: number, belongs: (token: Token) => boolean): number {
  let to = from;
  while (tokens[to] && belongs(tokens[to]!) && (to === from || tokens[to]!.gap === " ")) to++;
  return to;
}

/** Capitalised words inside a sentence: "shipped to New York". */
function names(form: Form): Phrase[] {
  return form.tokens.flatMap(({ text }, index) => {
    // A noun with a capital is part of a name itself, unless it starts the sentence.
    if (!PREPOSITIONS.has(text) && !NAMING_NOUNS.has(index === 0 ? text.toLowerCase() : text)) return [];
    const to = runEnd(form.tokens, index + 1, isCapitalised);
    return to > index + 1 && to - index <= MAX_NAME_WORDS + 1 ? [{ form, from: index + 1, to }] : [];
  });
}

/** Free text that a sentence sets off: "upload failed: disk is full", "peer left (timed out)". */
function reasons(form: Form): Phrase[] {
  const { tokens } = form;
  const firstOutcome = tokens.findIndex(({ kind }) => kind === "grammar");
  return tokens.flatMap(({ gap, text }, from) => {
    if (firstOutcome < 0 || from <= firstOutcome || text === VALUE || !/: $|[([]$| - $/.test(gap)) return [];
    const to = runEnd(tokens, from, (token) => token.text !== VALUE);
    const isSetOff = to === tokens.length || /^[,;.)\]]|^ [([]/.test(tokens[to]!.gap);
    return isSetOff ? [{ form, from, to }] : [];
  });
}

/** The form round the phrase. Words that may be values themselves are left out, so they do not divide the evidence. */
function settingOf({ form, from, to }: Phrase): string {
  const { tokens, tail } = withSlot(form, from, to);
  const isOpen = ({ kind }: Token): boolean => kind === "plain" || kind === "name" || kind === "variable";
  return `${from} ${tokens.map((token) => token.gap + (isOpen(token) ? SLOT : token.text)).join("")}${tail}`;
}

function generaliser(phrasesOf: (form: Form) => Phrase[], minimum: number): Generaliser {
  return (forms) => {
    const phrases = forms
      .flatMap(phrasesOf)
      .filter(({ form, from, to }) => wordsOf(withSlot(form, from, to)).length >= 2);
    const accepted = [...groupBy(phrases, settingOf).values()].filter((alike) => {
      const texts = new Set(
        alike.map(({ form, from, to }) => textOf({ tokens: form.tokens.slice(from, to), tail: "" }).trim()),
      );
      return texts.size >= minimum || alike.some(({ form, from, to }) => isSlot(form, from, to));
    });
    const result = new Map<Form, Form>();
    // From the right, so that the places of a form's other phrases stay as they were.
    for (const { form, from, to } of accepted.flat().sort((a, b) => b.from - a.from)) {
      if (!isSlot(form, from, to)) result.set(form, withSlot(result.get(form) ?? form, from, to));
    }
    return result;
  };
}

export const generaliseNames = generaliser(names, MIN_NAMES);
export const generaliseReasons = generaliser(reasons, MIN_REASONS);

/** A value with a digit is masked through its colons, as `libc6:all` is. One that turned out to be a value follows suit. */
export const extendSlots: Generaliser = (forms) => {
  const result = new Map<Form, Form>();
  for (const form of forms) {
    const { tokens } = form;
    const from = tokens.findIndex(({ text }, at) => text === SLOT && tokens[at + 1]?.gap === ":");
    if (from >= 0) result.set(form, withSlot(form, from, from + 2));
  }
  return result;
};
