import { CLOSE_BRACKET, isLower, isUpper, OPEN_BRACE, OPEN_BRACKET, SPACE, skipBlanks, skipLetters } from "../ascii.ts";
import { isJsonAt, isPairAt } from "../field-walker.ts";
import { isLevelWord } from "../level-words.ts";
import { TimeFinder } from "../time/time-finder.ts";
import { type Anchors, GeneralHeader } from "./general-header.ts";
import { afterLineBreak, LayoutReader } from "./layout-reader.ts";
import { Detector } from "./level/detector.ts";

const SENTENCE_WORDS = 3;

/** Whether a text starts with plain words, none of them a level, which no header does. */
export function startsAsSentence(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start, words = 0; words < SENTENCE_WORDS; words++) {
    const wordEnd = skipLetters(bytes, at, end);
    const isPlain = wordEnd > at && wordEnd < end && bytes[wordEnd] === SPACE && isLower(bytes[wordEnd - 1]!);
    if (!isPlain || isLevelWord(bytes, at, wordEnd)) return false;
    at = wordEnd + 1;
  }
  return true;
}

/**
 * Finds a line's time, its level, the other parts of its header, and its message. Where no layout fits, the time and
 * the level are found by the same code that gave the row its own. The result depends on the line alone.
 */
export class LineScanner extends LayoutReader {
  private readonly general = new GeneralHeader(this.parts);
  private readonly times = new TimeFinder();
  private readonly levels = new Detector();
  private readonly anchors: Anchors = { timeStart: 0, timeEnd: 0, levelStart: 0, levelEnd: 0 };

  scan(bytes: Uint8Array, lineStart: number, end: number): void {
    // A message field is scanned too, and most hold a sentence.
    const isSentence = startsAsSentence(bytes, lineStart, end);
    if (this.read(bytes, lineStart, end, isSentence) || (isSentence && this.layers === 0)) return;
    const start = skipBlanks(bytes, this.messageStart, end);
    const isStructured = (bytes[start] === OPEN_BRACE && isJsonAt(bytes, start, end)) || isPairAt(bytes, start, end);
    if (start === end || isStructured || startsAsSentence(bytes, start, end)) return;
    const { anchors, times, levels } = this;
    const hasTime = times.inHeader(bytes, start, end) && times.headerEnd >= 0;
    // After an envelope, only a time that leads the message shows a second header. `error: …` is the message itself.
    const timeLeads = hasTime && times.headerStart <= start + 1;
    if (this.layers > 0 && !timeLeads && !levels.isLeadingCapitals(bytes, start, end)) return;
    anchors.timeStart = hasTime ? times.headerStart : -1;
    anchors.timeEnd = hasTime ? times.headerEnd : -1;
    if (!(timeLeads && this.takeCapitalsAt(bytes, skipBlanks(bytes, times.headerEnd, end), end))) {
      const hasLevel = levels.inHeader(bytes, start, end);
      anchors.levelStart = hasLevel ? levels.finding.start : -1;
      anchors.levelEnd = hasLevel ? levels.finding.end : -1;
    }
    const messageStart = this.general.read(bytes, start, end, anchors);
    if (messageStart > start) this.messageStart = afterLineBreak(bytes, messageStart, end);
  }

  /** `INFO` or `[INFO]` right after the time, the commonest place, which needs no judging. */
  private takeCapitalsAt(bytes: Uint8Array, at: number, end: number): boolean {
    const start = bytes[at] === OPEN_BRACKET ? at + 1 : at;
    const wordEnd = skipLetters(bytes, start, end);
    const isSetOff = wordEnd > start && wordEnd < end && bytes[wordEnd] === (start > at ? CLOSE_BRACKET : SPACE);
    if (!isSetOff || !isUpper(bytes[wordEnd - 1]!) || !isLevelWord(bytes, start, wordEnd)) return false;
    this.anchors.levelStart = start;
    this.anchors.levelEnd = wordEnd;
    return true;
  }
}
