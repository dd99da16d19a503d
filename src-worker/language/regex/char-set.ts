/** Inclusive ranges of code points, ascending, that neither overlap nor touch. */
export type CharSet = readonly (readonly [first: number, last: number])[];

const MAX_CODE_POINT = 0x10ffff;
export const ANY_CHAR: CharSet = [[0, MAX_CODE_POINT]];

export function charRange(first: number, last = first): CharSet {
  return [[first, last]];
}

/** `"azAZ__"` is a-z, A-Z and the underscore. */
export function asciiRanges(pairs: string): CharSet {
  return union(
    Array.from({ length: pairs.length / 2 }, (_, at) =>
      charRange(pairs.charCodeAt(2 * at), pairs.charCodeAt(2 * at + 1)),
    ),
  );
}

export function union(sets: readonly CharSet[]): CharSet {
  const merged: [number, number][] = [];
  for (const [first, last] of sets.flat().sort((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

export function complement(set: CharSet): CharSet {
  const gaps: [number, number][] = [];
  let next = 0;
  for (const [first, last] of set) {
    if (first > next) gaps.push([next, first - 1]);
    next = last + 1;
  }
  if (next <= MAX_CODE_POINT) gaps.push([next, MAX_CODE_POINT]);
  return gaps;
}

export function overlaps(a: CharSet, b: CharSet): boolean {
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    if (a[i]![1] < b[j]![0]) i++;
    else if (b[j]![1] < a[i]![0]) j++;
    else return true;
  }
  return false;
}

function textOfRange(first: number, last: number): string {
  let text = "";
  for (let start = first; start <= last; start += 4096) {
    text += String.fromCodePoint(...Array.from({ length: Math.min(4096, last - start + 1) }, (_, at) => start + at));
  }
  return text;
}

const properties = new Map<string, CharSet>();

/** The characters with a Unicode property as JavaScript names it, or undefined when it has no such name. */
export function unicodeProperty(name: string): CharSet | undefined {
  if (properties.has(name)) return properties.get(name);
  let runs: RegExp;
  try {
    runs = new RegExp(`\\p{${name}}+`, "gu");
  } catch {
    return undefined;
  }
  const found = [textOfRange(0, 0xd7ff), textOfRange(0xe000, MAX_CODE_POINT)].flatMap((text) => text.match(runs) ?? []);
  const set = union(found.map((run) => charRange(run.codePointAt(0)!, [...run.slice(-2)].at(-1)!.codePointAt(0))));
  properties.set(name, set);
  return set;
}

const LAST_CASED = 0x1e943;
/** The ASCII letters, and the long s and the Kelvin sign, which fold to two of them. */
const ASCII_CASES = `${textOfRange(0x41, 0x5a)}${textOfRange(0x61, 0x7a)}\u017f\u212a`;
let allCases: string | undefined;

/** Adds every character that simple case folding makes equal to a member. */
export function withOtherCases(set: CharSet): CharSet {
  let candidates = ASCII_CASES;
  if (set.some(([, last]) => last > 0x7f)) {
    allCases ??= (textOfRange(0, 0xd7ff) + textOfRange(0xe000, LAST_CASED)).replace(/\P{Cased}+/gu, "");
    candidates = allCases;
  }
  const members = set.map(([first, last]) => `\\u{${first.toString(16)}}-\\u{${last.toString(16)}}`).join("");
  const others = candidates.match(new RegExp(`[${members}]`, "giu")) ?? [];
  return union([set, ...others.map((char) => charRange(char.codePointAt(0)!))]);
}
