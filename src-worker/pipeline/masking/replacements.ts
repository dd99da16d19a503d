import type { Pattern } from "../../language/regex/pattern.ts";
import type { TextSpan } from "../../model/errors.ts";
import { parseJson } from "../../model/json.ts";
import type { AnsiMark } from "../../model/row.ts";
import { readingsOf } from "./escapes.ts";

/** Those of one text ascend and do not overlap. */
interface Replacement extends TextSpan {
  text: string;
}

/** Where a pattern matches any reading of the text. A text that cannot be read to the bottom is hidden whole. */
export function findSecrets(text: string, pattern: Pattern): TextSpan[] {
  const readings = readingsOf(text);
  if (!readings) return [{ from: 0, to: text.length }];
  const found: TextSpan[] = [];
  for (const { text: read, origins } of readings) {
    if (!pattern.test(read)) continue;
    for (const { from, to } of pattern.findAll(read, Number.POSITIVE_INFINITY)) {
      if (to > from) found.push({ from: origins?.[from] ?? from, to: origins?.[to] ?? to });
    }
  }
  const merged: TextSpan[] = [];
  for (const span of found.sort((a, b) => a.from - b.from)) {
    const last = merged.at(-1);
    if (last && span.from < last.to) last.to = Math.max(last.to, span.to);
    else merged.push(span);
  }
  return merged;
}

export function applyReplacements(text: string, replacements: readonly Replacement[]): string {
  let result = "";
  let copied = 0;
  for (const { from, to, text: inserted } of replacements) {
    result += text.slice(copied, from) + inserted;
    copied = to;
  }
  return result + text.slice(copied);
}

/** Puts quotes round each JSON number that is masked, since the line would otherwise lose its fields and its level. */
export function withQuotedNumbers(text: string, replacements: readonly Replacement[]): readonly Replacement[] {
  if (!/^\s*[{[]/.test(text) || parseJson(text) === undefined) return replacements;
  const quotes: Replacement[] = [];
  let next = 0;
  let inString = false;
  for (const { 0: token, index: from } of text.matchAll(/\\.|"|-?\d[\d.eE+-]*/g)) {
    if (token === '"') inString = !inString;
    if (inString || token === '"') continue;
    const to = from + token.length;
    while (replacements[next] && replacements[next]!.to <= from) next++;
    const first = next;
    while (replacements[next] && replacements[next]!.to <= to) next++;
    const staysInside = next > first && replacements[first]!.from >= from && (replacements[next]?.from ?? to) >= to;
    if (staysInside) quotes.push({ from, to: from, text: '"' }, { from: to, to, text: '"' });
  }
  return [...replacements, ...quotes].sort((a, b) => a.from - b.from || a.to - b.to);
}

/** A mark inside a secret moves to the end of its placeholder, so the text after it keeps its colour. */
export function shiftMarks(marks: readonly AnsiMark[], replacements: readonly Replacement[]): AnsiMark[] {
  let next = 0;
  let shift = 0;
  return marks.map(([offset, parameters]) => {
    for (; replacements[next] && replacements[next]!.from < offset; next++) {
      const { from, to, text } = replacements[next]!;
      shift += text.length - (to - from);
    }
    return [Math.max(offset, replacements[next - 1]?.to ?? 0) + shift, parameters];
  });
}
