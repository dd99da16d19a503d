import { ExternalTokenizer } from "@lezer/lr";
import * as term from "./language.grammar.terms";
import * as lex from "./lexemes.ts";
import { startsCondition } from "./lookahead.ts";

/** What the tokenizer looks at. It reads the whole text, because a word's role depends on what comes after it. */
export interface Subject {
  text: string;
  language: "Query" | "Fields";
  columns: readonly string[];
}

type Rule = (text: string, at: number, subject: Subject) => number;

const { lexeme } = lex;
const r = String.raw;
const nonEmpty = (end: number, at: number): number => (end > at ? end : -1);
const strayInFields = lexeme(r`[^\s,]+`);

const phrase: Rule = (text, at) => {
  const end = lex.closedString(text, at);
  if (end < 0) return lex.anyString(text, at);
  // Quotes that run on into more text, as in a pasted `"level":"error"`, are part of a word.
  return lex.wordEnd(text, end) >= 0 || lex.keyword(text, end) >= 0 ? end : -1;
};

const word: Rule = (text, at) =>
  lex.loneOperator(text, at) >= 0 ? -1 : nonEmpty(lex.wordRun(text, Math.max(at, lex.path(text, at))), at);

/** The space in `2026-01-15 09:30` does not end the value. */
const dateBeforeTime = lexeme(r`\d{4}-\d\d-\d\d (?=\d\d:\d\d)`);

const bareValue: Rule = (text, at) =>
  lex.notAValue(text, at) >= 0 ? -1 : nonEmpty(lex.wordRun(text, Math.max(at, dateBeforeTime(text, at))), at);

/** The first rule whose token the grammar allows here, and which matches, wins. */
const RULES: readonly (readonly [token: number, rule: Rule])[] = [
  [term.Pipe, lexeme(r`\|(?!\|)`)],
  [term.ModifierName, lexeme(r`\w+`)],
  [term.ArgumentsOpen, lexeme(r`\(`)],
  [term.As, lexeme(r`as(?=[\s"',]|$)`)],
  [term.NullTest, lex.nullTest],
  [term.SetOperator, lex.setOperator],
  [term.Operator, (text, at) => Math.max(lex.signOperator(text, at), lex.wordOperator(text, at))],
  [term.ListOpen, lexeme(r`[(\[]`)],
  [term.ListClose, lexeme(r`[)\]]`)],
  [term.Comma, lexeme(",")],
  [term.Open, lexeme(r`\(`)],
  [term.Close, lexeme(r`\)`)],
  [term.And, lex.and],
  [term.Or, lex.or],
  [term.Not, lex.not],
  [
    term.Path,
    (text, at, { language, columns }) =>
      language === "Fields" || startsCondition(text, at, columns) ? lex.path(text, at) : -1,
  ],
  [term.FunctionName, lexeme(r`(?:now|ago|today|startOf)(?=\()`)],
  [term.Quoted, lex.anyString],
  [term.Phrase, phrase],
  [term.Alias, lexeme(r`[^,|]*[^\s,|]`)],
  [term.Argument, lexeme(r`[^,)]*[^\s,)]`)],
  [term.Item, (text, at) => nonEmpty(lex.wordRun(text, at, ",]"), at)],
  [term.Bare, bareValue],
  [term.Word, word],
  [
    term.Stray,
    (text, at, { language }) =>
      language === "Fields" ? strayInFields(text, at) : text[at] === ")" ? at + 1 : lex.loneOperator(text, at),
  ],
  [term.Missing, (_text, at) => at],
];

export const tokenizer = new ExternalTokenizer(
  (input, stack) => {
    const subject = stack.context as Subject;
    const { text } = subject;
    const afterSpace = lex.spaces(text, input.pos);
    if (afterSpace > input.pos) return input.acceptTokenTo(term.space, afterSpace);
    for (const [token, rule] of RULES) {
      const end = stack.canShift(token) ? rule(text, input.pos, subject) : -1;
      if (end >= 0) return input.acceptTokenTo(token, end);
    }
  },
  { contextual: true },
);
