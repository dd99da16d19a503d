import { isColumnPath, splitPath } from "../paths.ts";
import * as lex from "./lexemes.ts";

/** The end of the operator that starts at `at`, of whatever kind, or -1. */
function operatorEnd(text: string, at: number): number {
  return Math.max(...[lex.signOperator, lex.setOperator, lex.nullTest, lex.wordOperator].map((kind) => kind(text, at)));
}

function isTested(text: string, at: number): boolean {
  const pathEnd = lex.path(text, at);
  return pathEnd >= 0 && operatorEnd(text, lex.spaces(text, lex.modifiers(text, pathEnd))) >= 0;
}

/** `connection has been closed` is a sentence: a plain word, an operator in lower case, and two more plain words. */
const SENTENCE_START = lex.lexeme(
  String.raw`\p{L}+\s+(?:not\s+)?(?:like|has|contains|regex|(?:starts|ends)\s+with)\s+[\p{L}\p{N}]+[,:]?\s+(?=[\p{L}\p{N}])`,
  "",
);

function isSentence(text: string, at: number): boolean {
  const next = SENTENCE_START(text, at);
  return next >= 0 && lex.keyword(text, next) < 0 && !isTested(text, next);
}

/** Whether the term at `at` tests a field, rather than being text to search for. */
export function startsCondition(text: string, at: number, columns: readonly string[]): boolean {
  if (isTested(text, at)) return !isSentence(text, at);
  const pathEnd = lex.path(text, at);
  if (pathEnd < 0 || text[pathEnd] !== "|" || text[pathEnd + 1] === "|") return false;
  return isColumnPath(splitPath(text.slice(at, pathEnd)), columns);
}
