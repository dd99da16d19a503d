import { type Diagnostic, LanguageError, type TextSpan } from "../../model/errors.ts";
import { ROW_COLUMNS } from "../../model/row.ts";
import type { Field } from "../../model/syntax.ts";
import { type Fix, faultOf, insertAt, nearest, replaceWith } from "../faults.ts";
import type { Subject } from "../grammar/tokenizer.ts";
import { linkOf } from "../modifiers/link.ts";
import { MODIFIER_NAMES } from "../modifiers/table.ts";
import { parseFields } from "../parse-fields.ts";
import { parsePlan } from "../stages/parse-plan.ts";
import { scopeOf, splitStages, withWheres } from "../stages/plan.ts";
import { pipesIn, splitPlan } from "../stages/split.ts";
import { STAGES } from "../stages/vocabulary.ts";
import { type Leaf, leavesOf } from "../walk.ts";
import { adviceOn } from "./advice.ts";
import { searchAsText } from "./term.ts";

/** A slip that spans several terms. It is at the pattern's first group, and the fix replaces the whole match. */
interface Slip {
  pattern: RegExp;
  message: string;
  mend(match: RegExpExecArray, span: TextSpan): Fix;
}

const asPhrase: Slip["mend"] = ([words], span) => searchAsText(span, words.trim());

const SLIPS: readonly Slip[] = [
  {
    pattern: /(?<![^\s=~<>([,])(“[^“”"]*”)/d,
    message: "Curly quotes are read as part of the text",
    mend: ([quoted], span) => replaceWith(span, `"${quoted.slice(1, -1)}"`, "Use straight quotes"),
  },
  {
    pattern: /(?<=[<>=]\s?)(now\(\)\s*-\s*(\d+[smhdw]))\b/di,
    message: "There is no arithmetic, so what follows now() is searched for as text",
    mend: (match, span) => replaceWith(span, `ago(${match[2]})`),
  },
  {
    pattern: /^\s*(not) (?:found|allowed|permitted|supported|implemented|authorized|ready)\s*$/di,
    message: '"not" is read as logic',
    mend: asPhrase,
  },
  { pattern: /^\s*(?:(?!and |or )[a-z]+ ){3,}(or) [a-z]+\s*$/di, message: '"or" is read as logic', mend: asPhrase },
];

function slipsIn(text: string): Diagnostic[] {
  return SLIPS.flatMap(({ pattern, message, mend }): Diagnostic[] => {
    const match = pattern.exec(text);
    if (!match) return [];
    const [from, to] = match.indices![1]!;
    return [
      { from, to, level: "info", message, fix: mend(match, { from: match.index, to: match.index + match[0].length }) },
    ];
  });
}

function notesOnFields(fields: Field[]): Diagnostic[] {
  const message = "This makes no link: the template must start with http:// or https://";
  return fields
    .flatMap(({ modifiers }) => modifiers.filter(({ name }) => name === "href"))
    .filter(({ args }) => !linkOf("1", args) && !linkOf("https://host/", args))
    .map(({ span }) => ({ ...span, level: "warning", message }));
}

/** More would not be read, and a pasted list can repeat one slip a thousand times. */
const MAX_REMARKS = 10;

/** The terms of the filter, and of each `where` on rows. */
function termsIn({ text, columns }: Subject): Leaf[] {
  const { filter, stages } = parsePlan(text, columns);
  return leavesOf(withWheres(filter, splitStages(stages).rowStages)).map(({ leaf }) => leaf);
}

/** A stage with no `|` before it, or with a slip in its name, is valid as words to search for. */
function stageReadAsText({ text, columns }: Subject): Diagnostic[] {
  const filter = text.slice(0, splitPlan(text).filterEnd);
  const [, space = "", first = ""] = /^(\s*)(stats|timechart)\s+\w+[\s(]/i.exec(filter) ?? [];
  if (first && !faultOf(() => parsePlan(`|${text}`, columns))) {
    const message = `This is searched for as text. A stage has a "|" before it`;
    return [
      {
        from: space.length,
        to: space.length + first.length,
        level: "warning",
        message,
        fix: insertAt(space.length, "| "),
      },
    ];
  }
  return pipesIn(filter).flatMap(({ from, word }): Diagnostic[] => {
    const guess =
      /^[a-z]{4,}$/.test(word.text) && !/\S/.test(text[from - 1] ?? "") && nearest(word.text, Object.keys(STAGES));
    if (!guess || MODIFIER_NAMES.has(word.text) || guess[0] !== word.text[0] || guess === word.text) return [];
    const message = `There is no stage "${word.text}", so this is searched for as text. Did you mean "${guess}"?`;
    return [{ from, to: word.to, level: "warning", message, fix: replaceWith(word, guess) }];
  });
}

function notesOnTerms(subject: Subject, isField: (name: string) => boolean): Diagnostic[] {
  const { text, columns } = subject;
  const leaves = termsIn(subject);
  const ends = [...splitPlan(text).segments.map(({ from }) => from), text.length];
  const adjoin = (first?: Leaf, second?: Leaf): boolean =>
    first !== undefined &&
    second !== undefined &&
    /^[\s()]*(?:not[\s(]+)?$/i.test(text.slice(first.span.to, second.span.from));
  const notes: Diagnostic[] = [];
  for (const [at, leaf] of leaves.entries()) {
    // One remark covers a slip that spans several terms.
    if (leaf.span.from < (notes.at(-1)?.to ?? 0)) continue;
    const advice = adviceOn({
      leaf,
      written: text.slice(leaf.span.from, leaf.span.to),
      rest: text.slice(
        leaf.span.from,
        ends.find((end) => end >= leaf.span.to),
      ),
      before: adjoin(leaves[at - 1], leaf) ? leaves[at - 1] : undefined,
      after: adjoin(leaf, leaves[at + 1]) ? leaves[at + 1] : undefined,
      columns,
      isField,
    });
    if (advice && notes.push(advice) === MAX_REMARKS) break;
  }
  return notes;
}

/** Whether the remarks on a valid query depend on which fields the rows have. Finding that out takes a sample. */
export function dependsOnNames(subject: Subject): boolean {
  let asked = false;
  notesOnTerms(subject, () => {
    asked = true;
    return false;
  });
  return asked;
}

/** The error in a text, or else remarks on how it is read. `names` are the fields that rows are known to have. */
export function review({ text, language, columns }: Subject, names: readonly string[] = []): Diagnostic[] {
  try {
    if (language === "Fields") return notesOnFields(parseFields(text));
    const known = new Set([
      ...ROW_COLUMNS,
      ...columns,
      ...names,
      ...scopeOf(splitStages(parsePlan(text, columns).stages).rowStages).names,
    ]);
    const onTerms = notesOnTerms({ text, language, columns }, (name) => known.has(name));
    const asText = stageReadAsText({ text, language, columns });
    return asText.length > 0 ? asText.slice(0, 1) : [...slipsIn(text.slice(0, splitPlan(text).filterEnd)), ...onTerms];
  } catch (error) {
    if (error instanceof LanguageError) return [error.diagnostic];
    throw error;
  }
}

/** An unknown name in `session has expired` is more likely prose than a slip, so the fix searches for the words. */
export function withTextSearchFix(unknownName: Diagnostic, subject: Subject): Diagnostic {
  const { text } = subject;
  const span = termsIn(subject).find((leaf) => leaf.span.from === unknownName.from)?.span;
  if (!span || unknownName.to === span.to) return unknownName;
  const written = text.slice(span.from, span.to);
  const isProse = /^\p{L}+[\p{Ll}\s]+$/u.test(written);
  return isProse || !unknownName.fix ? { ...unknownName, fix: searchAsText(span, written) } : unknownName;
}
