import { type Form, type Generaliser, groupBy, SLOT, type Token, withSlot } from "./form.ts";
import { NAMING_NOUNS, PREPOSITIONS } from "./vocabulary.ts";

/** How much each different token in a column says that the column holds a variable. */
const EVIDENCE: Readonly<Record<Token["kind"], number>> = {
  grammar: 0,
  verb: 0,
  common: 1,
  identifier: 1.5,
  plain: 2,
  name: 3,
  variable: 3,
};
const ENOUGH_EVIDENCE = 6;
const BEFORE_A_VERB = /^(?:failed|unable|trying|attempting|about|going|ready) to$| (?:not|cannot|t|will)$/i;

interface Column {
  index: number;
  /** One token for each text. */
  distinct: Token[];
}

/** What the place of a column adds to its evidence, or takes from it. */
function evidenceOfPlace({ tokens }: Form, index: number, varying: ReadonlySet<number>, constantWords: number): number {
  const before = varying.has(index - 1) ? "" : (tokens[index - 1]?.text.toLowerCase() ?? "");
  const { gap } = tokens[index]!;
  let evidence = constantWords >= 5 ? 1 : 0;
  if (BEFORE_A_VERB.test(`${tokens[index - 2]?.text} ${before}`)) evidence -= 6;
  else if (NAMING_NOUNS.has(before) || /[[(<=] ?$/.test(gap)) evidence += 2;
  else if (PREPOSITIONS.has(before) || gap.includes(":")) evidence += 1;
  else if (index === 0) evidence -= 2;
  if (constantWords === 1) evidence -= 4;
  // Words that vary side by side are more often two different phrases than two variables.
  const besideAnother =
    (varying.has(index - 1) && gap === " ") || (varying.has(index + 1) && tokens[index + 1]!.gap === " ");
  return besideAnother ? evidence - 6 : evidence;
}

function holdsVariable({ distinct }: Column, evidenceOfPlace: number): boolean {
  if (distinct.some(({ text }) => text === SLOT)) return true;
  const verbs = distinct.filter(({ kind }) => kind === "verb").length;
  const evidence = distinct.reduce((sum, { kind }) => sum + EVIDENCE[kind], evidenceOfPlace);
  return evidence >= ENOUGH_EVIDENCE && verbs * 2 < distinct.length;
}

/** Splits forms until all that still differs among them is variable. */
function generaliseAlike(forms: readonly Form[], result: Map<Form, Form>): void {
  if (forms.length < 2) return;
  const sample = forms[0]!;
  const columns = sample.tokens.map((_, index) => ({
    index,
    distinct: [...new Map(forms.map(({ tokens }) => [tokens[index]!.text, tokens[index]!])).values()],
  }));
  const differing = columns.filter(
    ({ distinct }) => distinct.length > 1 && distinct.some(({ kind }) => kind !== "variable"),
  );
  if (differing.length === 0) return;
  const varying = new Set(differing.map(({ index }) => index));
  const constantWords = columns.filter(
    ({ index, distinct }) => !varying.has(index) && distinct[0]!.kind !== "variable",
  ).length;
  const hasContext = constantWords > 0 && constantWords + 1 >= differing.length;
  const meaningful = differing.filter(
    (column) => !hasContext || !holdsVariable(column, evidenceOfPlace(sample, column.index, varying, constantWords)),
  );
  if (meaningful.length === 0) {
    for (const form of forms)
      result.set(
        form,
        differing.reduce((general, { index }) => withSlot(general, index), form),
      );
    return;
  }
  const { index } = meaningful.reduce((best, column) =>
    column.distinct.length < best.distinct.length ? column : best,
  );
  const textAt = ({ tokens }: Form): string => (tokens[index]!.kind === "variable" ? "" : tokens[index]!.text);
  for (const part of groupBy(forms, textAt).values()) generaliseAlike(part, result);
}

/** Only forms that agree in punctuation and grammar are compared, so no such word ever becomes a variable here. */
function frameOf({ tokens, tail }: Form): string {
  return tokens.map(({ gap, text, kind }) => gap + (kind === "grammar" ? text : SLOT)).join("") + tail;
}

/** Lines up forms of one frame, and finds the columns that hold a variable. */
export const generaliseColumns: Generaliser = (forms) => {
  const result = new Map<Form, Form>();
  for (const alike of groupBy(forms, frameOf).values()) generaliseAlike(alike, result);
  return result;
};
