import { distance } from "fastest-levenshtein";
import { type Diagnostic, LanguageError, type TextSpan } from "../model/errors.ts";

export type Fix = NonNullable<Diagnostic["fix"]>;

const MAX_SHOWN_LENGTH = 200;

export function fail({ from, to }: TextSpan, message: string, fix?: Fix): never {
  throw new LanguageError({ from, to, message, level: "error", fix });
}

export function replaceWith({ from, to }: TextSpan, insert: string, label = `Change to ${insert}`): Fix {
  return { from, to, insert, label };
}

export function insertAt(at: number, insert: string): Fix {
  return { from: at, to: at, insert, label: `Add ${insert.trim()}` };
}

export function remove(span: TextSpan): Fix {
  return replaceWith(span, "", "Remove it");
}

export function applyFix(text: string, fix: Fix): string {
  return text.slice(0, fix.from) + fix.insert + text.slice(fix.to);
}

/** The candidate that `word` is most likely a slip for, if any is close enough. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.max(2, word.length / 2) + 0.5;
  for (const candidate of candidates) {
    const apart = distance(word.toLowerCase(), candidate.toLowerCase());
    if (apart < bestDistance) [best, bestDistance] = [candidate, apart];
  }
  return best;
}

/** Whether `word` is `meant` with one letter wrong, missing or added, or with two that changed places. */
export function isSlipFor(word: string, meant: string): boolean {
  if (Math.abs(word.length - meant.length) > 1) return false;
  const at = [...word].findIndex((letter, index) => letter !== meant[index]);
  const swapped = at < 0 ? "" : word.slice(0, at) + word.charAt(at + 1) + word.charAt(at) + word.slice(at + 2);
  return distance(word, meant) === 1 || swapped === meant;
}

/** A diagnostic as one line, with its place and its fix, for where there is no editor. */
export function describeDiagnostic(diagnostic: Diagnostic, text: string): string {
  const { message } = new LanguageError(diagnostic);
  const mended = diagnostic.fix && applyFix(text, diagnostic.fix);
  if (!mended) return message;
  return mended.length <= MAX_SHOWN_LENGTH ? `${message}. Try: ${mended}` : `${message}. ${diagnostic.fix?.label}`;
}

/** Fails on a name that is not one of `known`, offering the nearest. */
export function failUnknown(span: TextSpan, kind: string, word: string, known: readonly string[]): never {
  const guess = nearest(word, known);
  const advice = guess ? `Did you mean "${guess}"?` : `Use one of ${known.join(", ")}`;
  return fail(span, `There is no ${kind} "${word}". ${advice}`, guess ? replaceWith(span, guess) : undefined);
}

/** What is wrong with the text that `parse` reads, if anything. */
export function faultOf(parse: () => unknown): Diagnostic | undefined {
  try {
    parse();
    return undefined;
  } catch (error) {
    if (error instanceof LanguageError) return error.diagnostic;
    throw error;
  }
}
