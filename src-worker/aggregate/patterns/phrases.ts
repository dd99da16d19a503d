import { type Form, type Generaliser, groupBy, type Token, textOf, withSlot, wordsOf } from "./form.ts";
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

/** Where the run of tokens at `from` ends, if it takes those that `belongs` accepts and that only a space parts. */
function runEnd(tokens: readonly Token[], from: number, belongs: (token: Token) => boolean): number {
  let to = from;
  while (tokens[to] && belongs(tokens[to]!) && (to === from || tokens[to]!.gap === " ")) to++;
  return to;
}

/** Capitalised words inside a sentence: "shipped to New York". */
function names(form: Form): Phrase[] {
  return form.tokens.flatMap(({ text }, index) => {
    if (!PREPOSITIONS.has(text) && !NAMING_NOUNS.has(text.toLowerCase())) return [];
    const to = runEnd(form.tokens, index + 1, isCapitalised);
    return to > index + 1 && to - index <= MAX_NAME_WORDS + 1 ? [{ form, from: index + 1, to }] : [];
  });
}

/** Free text that a sentence sets off: "upload failed: disk is full", "peer left (timed out)". */
function reasons(form: Form): Phrase[] {
  const { tokens } = form;
  const firstOutcome = tokens.findIndex(({ kind }) => kind === "grammar");
  return tokens.flatMap(({ gap, kind }, from) => {
    if (firstOutcome < 0 || from <= firstOutcome || kind === "variable" || !/: $|[([]$| - $/.test(gap)) return [];
    const to = runEnd(tokens, from, (token) => token.kind !== "variable");
    const isSetOff = to === tokens.length || /^[,;.)\]]|^ [([]/.test(tokens[to]!.gap);
    return isSetOff ? [{ form, from, to }] : [];
  });
}

function generaliser(phrasesOf: (form: Form) => Phrase[], minimum: number): Generaliser {
  return (forms) => {
    const candidates = forms
      .flatMap(phrasesOf)
      .map(({ form, from, to }) => ({ form, general: withSlot(form, from, to) }));
    const result = new Map<Form, Form>();
    const supported = [...groupBy(candidates, ({ general }) => textOf(general))]
      .filter(([, members]) => members.length >= minimum && wordsOf(members[0]!.general).length >= 2)
      .sort(([textA, a], [textB, b]) => a.length - b.length || (textA < textB ? -1 : 1));
    // The best supported comes last, and so wins.
    for (const [, members] of supported) for (const { form, general } of members) result.set(form, general);
    return result;
  };
}

export const generaliseNames = generaliser(names, MIN_NAMES);
export const generaliseReasons = generaliser(reasons, MIN_REASONS);
