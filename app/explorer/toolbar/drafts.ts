import { useState } from "react";
import { hasGrouping } from "../../../src-worker/language/edit-query.ts";

const CONNECTIVE = /\s(?:and|or)\b|&&|\|/gi;

/**
 * Text being edited, which gives way when the value it was typed over changes by another hand, such as Back. An edit
 * that itself changes the value to something other than its text names the new value as `over`.
 */
export function useDraft(value: string): [string, (text: string, over?: string) => void] {
  const [draft, setDraft] = useState({ over: value, text: value });
  if (draft.over !== value) setDraft({ over: value, text: value });
  return [draft.over === value ? draft.text : value, (text, over = value) => setDraft({ over, text })];
}

/**
 * The query to apply while `typed` is in the box. On the way to `a = 1 or severity >= WARN`, `a = 1 or severity` parses
 * too, but nobody meant it. So once the last term stops parsing, what was applied of it is taken back.
 */
export function queryWhileTyping(typed: string, applied: string, parses: (text: string) => boolean): string {
  if (parses(typed)) return typed;
  const editsTheEnd = typed.startsWith(applied) || applied.startsWith(typed);
  // Taking back a grouping would swap the result for the rows and back at every other key.
  if (!editsTheEnd || (hasGrouping(typed) && hasGrouping(applied))) return applied;
  const finished = Array.from(typed.matchAll(CONNECTIVE), ({ index }) => typed.slice(0, index).trimEnd());
  return finished.findLast((text) => applied.startsWith(text) && parses(text)) ?? "";
}
