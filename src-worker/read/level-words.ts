import { LEVEL_WORDS } from "../model/levels.ts";
import { WordTable } from "./word-table.ts";

const WORDS = new WordTable([
  [Object.values(LEVEL_WORDS).flat().join(" "), true],
  // java.util.logging translates its levels.
  ["grave avertissement infos schwerwiegend warnung advertencia", true],
]);

/** Reading needs only to tell a header from a message; what the word means is the severity stage's business. */
export function isLevelWord(bytes: Uint8Array, start: number, end: number): boolean {
  return WORDS.find(bytes, start, end) === true;
}

/** The first line of a java.util.logging entry, which has the time and the method. The level starts the next line. */
export const TWO_LINE_HEADER = /^\S+ \d\d?,? \d{4},? \d\d?:\d\d:\d\d(?:\s[AP]M)? [\w.$]+(?: [\w$<>]+)?$/;
