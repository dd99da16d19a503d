import { byteSet, COLON, findByte, isLetter, isUpper, LF, SPACE, skipBlanks, skipLetters, TAB } from "../../ascii.ts";
import type { Finding } from "./finding.ts";
import type { Habits } from "./habits.ts";
import { HEADER_WORDS } from "./vocabulary.ts";

const LOOK_BYTES = 400;
const BEFORE_WORD = byteSet(" \t[|");
const AFTER_WORD = byteSet(" \t]|:");
/** These make a word a part of a longer name, a path or a value. */
const BEFORE_PART = byteSet(`="'/`);
const AFTER_PART = byteSet(`_="'`);

/**
 * Finds a level that the walk through the header does not reach, because it follows free text such as a thread's name
 * or is joined to a name, as in `LIB_WARN@connect`. It is the line's first level word in capitals, and counts only in
 * a stream where nearly every line has a level.
 */
export function findStrayLevel(
  bytes: Uint8Array,
  start: number,
  end: number,
  habits: Habits,
  finding: Finding,
): boolean {
  const limit = findByte(LF, bytes, start, Math.min(end, start + LOOK_BYTES));
  let followsProse = false;
  for (let at = start; at < limit; at++) {
    if (!isLetter(bytes[at]!)) continue;
    const wordEnd = skipLetters(bytes, at, end);
    const word = HEADER_WORDS.find(bytes, at, wordEnd);
    const before = at > start ? bytes[at - 1]! : SPACE;
    const after = wordEnd < end && bytes[wordEnd] !== LF ? bytes[wordEnd]! : TAB;
    if (word && isUpper(bytes[at]!) && isUpper(bytes[wordEnd - 1]!)) {
      // `DETAIL:` stands where the level would.
      if (word.kind === "prose" && after === COLON) return false;
      if (word.kind === "level" && (word.strength !== "weak" || after === COLON) && word.strength !== "habit") {
        if (followsProse || BEFORE_PART[before] || AFTER_PART[after]) return false;
        const isApart = BEFORE_WORD[before] === 1 && AFTER_WORD[after] === 1;
        const isTelling = word.strength !== "common" && word.strength !== "name";
        const isLast = skipBlanks(bytes, wordEnd, limit) === limit;
        return !isLast && habits.acceptsStray(isApart, isTelling) && finding.set(word.level, "header", at, wordEnd);
      }
    }
    followsProse = word?.kind === "prose" && after === SPACE && wordEnd + 1 < end && isLetter(bytes[wordEnd + 1]!);
    at = wordEnd;
  }
  return false;
}
