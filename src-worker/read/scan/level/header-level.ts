import type { StandardLevel } from "../../../model/levels.ts";
import {
  byteSet,
  CLOSE_BRACKET,
  COLON,
  DASH,
  DOT,
  EQUALS,
  findByte,
  hasText,
  isDigit,
  isLetter,
  isUpper,
  OPEN_BRACE,
  OPEN_BRACKET,
  SLASH,
  SPACE,
  skipLetters,
  skipSet,
} from "../../ascii.ts";
import type { FieldLevel } from "./field-level.ts";
import type { Finding } from "./finding.ts";
import type { Habits } from "./habits.ts";
import { EDGE, HeaderWalk } from "./header-walk.ts";
import { isLetterWithTag, judgeCapitals, judgeLetter, judgeWord, type Verdict } from "./verdicts.ts";
import { FACILITIES, HEADER_WORDS, LETTER_LEVELS } from "./vocabulary.ts";

const AFTER_KEY = byteSet(`'": =>`);
const STYLE = { capitals: 0, title: 1, lower: 2, letter: 3 } as const;
/** The places of whole tokens are numbered after this one. */
const JOINED_PLACE = 0;
/** A component named like a level is followed by the real one within this many tokens. */
const NAME_REACH = 2;

/** The number by which a stream's habits know a token's place. */
export function placeOf(slot: number, tags: number, style: number, isBare: boolean, sawTime: boolean): number {
  return 1 + (((slot * 4 + tags) * 4 + style) * 2 + Number(isBare)) * 2 + Number(sawTime);
}

/** Finds the level among the tokens that come before a line's message. */
export class HeaderLevel {
  private readonly walk = new HeaderWalk();
  /** Counts down the tokens in which a level in capitals may still replace the one found. */
  private reach = 0;
  private triedPairs = false;

  constructor(
    private readonly finding: Finding,
    private readonly fields: FieldLevel,
    private readonly habits: Habits,
  ) {}

  /** Whether the last header had a time. */
  get sawTime(): boolean {
    return this.walk.sawTime;
  }

  find(bytes: Uint8Array, start: number, end: number): boolean {
    const { walk } = this;
    this.reach = -1;
    this.triedPairs = false;
    for (walk.open(bytes, start, end); this.reach !== 0 && walk.next(); ) {
      if (this.reach > 0) this.reach--;
      const found = walk.isTime ? this.beforeTime() : this.inToken();
      if (found !== undefined) return found || this.reach >= 0;
    }
    return this.reach >= 0;
  }

  /** klog's `E0115 09:30:00`. */
  private beforeTime(): true | undefined {
    const { bytes, start } = this.walk;
    const level =
      isDigit(bytes[start + 1]!) && isUpper(bytes[start]!) ? LETTER_LEVELS.find(bytes, start, start + 1) : undefined;
    return level && this.finding.set(level, "header", start, start + 1);
  }

  /** Gives whether the line has a level once that is clear, and undefined to go on. */
  private inToken(): boolean | undefined {
    const { walk } = this;
    const { bytes, start, end } = walk;
    if (bytes[start] === OPEN_BRACE)
      return this.reach < 0 && walk.words <= 1 && !walk.hasDoubt && this.fields.find(bytes, start, walk.lineEnd);
    if (walk.byteAt(end) === EQUALS) return this.inPairs();
    const isPlain = isLetter(bytes[start]!) && skipLetters(bytes, start, end) >= end - Number(isDigit(bytes[end - 1]!));
    const word = isPlain ? HEADER_WORDS.find(bytes, start, end) : undefined;
    if (word?.kind === "level") {
      const style = !isUpper(bytes[start]!) ? STYLE.lower : isUpper(bytes[start + 1]!) ? STYLE.capitals : STYLE.title;
      const verdict = style === STYLE.capitals ? judgeCapitals(walk, word.strength) : judgeWord(walk, word.strength);
      if (this.accept(verdict, word.level, style)) return true;
    } else if (word) {
      if (word.kind === "key" && this.afterKey()) return true;
    } else if (isPlain && isUpper(bytes[start]!) && end - start === 1 + Number(isDigit(bytes[end - 1]!))) {
      const level = LETTER_LEVELS.find(bytes, start, end);
      if (level && this.accept(judgeLetter(walk), level, STYLE.letter)) return true;
    } else if (!isPlain && this.inCompound()) return true;
    walk.pass(word !== undefined && word.kind !== "level");
    return undefined;
  }

  private accept(verdict: Verdict, level: StandardLevel, style: number): boolean {
    const { walk } = this;
    if (verdict === "no" || (this.reach >= 0 && style !== STYLE.capitals)) return false;
    const isBare = walk.edgeAfter(walk.end) <= EDGE.wide;
    const place = placeOf(walk.slot, walk.tags, style, isBare, walk.sawTime);
    if (!this.habits.accepts(place, level, verdict === "unless-capitals" ? "sure" : verdict)) return false;
    this.finding.set(level, "header", walk.start, walk.end);
    if (verdict === "unless-capitals") this.reach = NAME_REACH;
    return verdict !== "unless-capitals";
  }

  /** After a plain word, one pair alone is more likely the end of a sentence: `battery level=critical`. */
  private inPairs(): boolean | undefined {
    const { walk } = this;
    const { bytes, start, end, lineEnd } = walk;
    // An option shows that the message is a command line.
    if (walk.byteAt(start - 1) === DASH) return false;
    if (!this.triedPairs && this.reach < 0 && !walk.hasDoubt) {
      this.triedPairs = true;
      const areFields = walk.words === 0 || findByte(EQUALS, bytes, end + 1, lineEnd) < lineEnd;
      if (areFields && this.fields.find(bytes, start, lineEnd)) return true;
    }
    if (HEADER_WORDS.find(bytes, start, end)?.kind === "key" && this.afterKey()) return true;
    if (hasText("msg=", bytes, start, lineEnd) || hasText("message=", bytes, start, lineEnd)) return false;
    walk.passPair();
    return undefined;
  }

  /** `level: error`, `level:error` and `'level': 'ERROR'`. */
  private afterKey(): boolean {
    const { bytes, end, lineEnd, words, hasDoubt } = this.walk;
    const start = skipSet(AFTER_KEY, bytes, end, lineEnd);
    const wordEnd = skipLetters(bytes, start, lineEnd);
    const word = HEADER_WORDS.find(bytes, start, wordEnd);
    const isField = this.walk.edgeBefore(this.walk.start) === EDGE.field;
    if (word?.kind !== "level" || bytes[end] === SPACE || (!isField && (words > 0 || hasDoubt))) return false;
    return this.finding.set(word.level, "header", start, wordEnd);
  }

  /** A level that is joined to a name: `E/Tag:`, `[INFO/Main]`, `[main/INFO]`, `app.ERROR:`, `daemon.err`, `-INFO-`. */
  private inCompound(): boolean {
    const { walk } = this;
    const { bytes, start, end } = walk;
    const letter = isLetterWithTag(walk) ? LETTER_LEVELS.find(bytes, start, start + 1) : undefined;
    if (letter) return this.finding.set(letter, "header", start, start + 1);
    if (walk.hasDoubt || walk.words > 1) return false;

    const headEnd = skipLetters(bytes, start, end);
    const before = walk.byteAt(start - 1);
    const isDashed = bytes[headEnd] === DASH && walk.sawTime && walk.slot === 0 && before === DASH;
    const isSlashed = bytes[headEnd] === SLASH && (before === OPEN_BRACKET || walk.byteAt(end) === CLOSE_BRACKET);
    if ((isSlashed || isDashed) && this.part(start, headEnd, true)) return true;

    const leadsTag = bytes[headEnd] === SLASH && walk.sawTime && walk.slot === 0 && walk.tags === 0;
    if (leadsTag && walk.byteAt(end) === COLON && this.part(start, headEnd, false)) return true;

    let tail = end;
    while (tail > start && isLetter(bytes[tail - 1]!)) tail--;
    const joint = tail > start ? bytes[tail - 1] : 0;
    const after = walk.byteAt(end);
    if (joint === DOT && FACILITIES.find(bytes, start, tail - 1)) {
      return (
        (walk.sawTime || (walk.slot === 0 && after === SPACE)) &&
        walk.tags === 0 &&
        walk.depth === 0 &&
        after !== COLON &&
        walk.edgeAfter(end) !== EDGE.mark &&
        this.part(tail, end, false)
      );
    }
    const endsTag = after === COLON || hasText(" **:", bytes, end, walk.lineEnd);
    const isClosed = joint === SLASH ? after === CLOSE_BRACKET : (joint === DOT || joint === DASH) && endsTag;
    if (isClosed && walk.words === 0 && this.part(tail, end, true)) return true;
    if (!walk.sawTime || walk.slot + walk.tags > 0 || this.reach >= 0) return false;
    return (
      (bytes[headEnd] === SLASH && this.partByHabit(start, headEnd)) || (joint === SLASH && this.partByHabit(tail, end))
    );
  }

  /** `warn/net` and `@17/warn` look like paths, unless the stream's lines have several levels right after the time. */
  private partByHabit(start: number, end: number): boolean {
    const word = HEADER_WORDS.find(this.walk.bytes, start, end);
    if (word?.kind !== "level" || !this.habits.accepts(JOINED_PLACE, word.level, "doubtful")) return false;
    return this.finding.set(word.level, "header", start, end);
  }

  private part(start: number, end: number, needsCapitals: boolean): boolean {
    const { bytes } = this.walk;
    const word = HEADER_WORDS.find(bytes, start, end);
    if (word?.kind !== "level" || word.strength === "weak" || word.strength === "habit") return false;
    return (!needsCapitals || isUpper(bytes[end - 1]!)) && this.finding.set(word.level, "header", start, end);
  }
}
