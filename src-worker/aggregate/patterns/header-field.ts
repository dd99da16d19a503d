import { LEVEL_WORDS } from "../../model/levels.ts";
import {
  BLANK,
  CLASSES,
  CLOSE_BRACKET,
  COLON,
  DELIMITER,
  DIGIT,
  hashOf,
  JOINER,
  LETTER,
  LINE_FEED,
  OPEN_BRACKET,
  PIPE,
  SPACE,
  wordHash,
} from "./characters.ts";

const hashes = (words: readonly string[]): ReadonlySet<number> => new Set(words.map(hashOf));

const LEVELS = hashes([...Object.values(LEVEL_WORDS).flat(), "failure", "log", "detail", "hint", "statement"]);
/** The others, such as "log" and "config", start too many sentences to count when nothing sets them off. */
const PLAIN_LEVELS = hashes("trace debug info information notice warn warning error fatal".split(" "));
const MONTHS = hashes("jan feb mar apr may jun jul aug sep oct nov dec".split(" "));
const OPEN_PARENTHESIS = 0x28;
const CLOSE_PARENTHESIS = 0x29;

/** A cursor over the start of a line. A field runs to a blank or a `|`, and keeps what is in brackets together. */
export class HeaderField {
  start = 0;
  end = 0;
  /** The classes of its bytes, together. */
  classes = 0;
  /** How many of its colons stand between digits. */
  digitColons = 0;
  /** Its first run of letters, after any opening bracket. */
  lettersStart = 0;
  lettersEnd = 0;
  /** A tab, a `|` or a run of spaces follows it, as after a column. */
  endsColumn = false;
  /** Where the next field starts. */
  next = 0;
  private bytes: Uint8Array = new Uint8Array(0);

  /** False when there is no whole field before `limit` or the end of the line. */
  read(bytes: Uint8Array, start: number, limit: number): boolean {
    const bracketed = bytes[start] === OPEN_BRACKET;
    let classes = 0;
    let depth = 0;
    let digitColons = 0;
    let at = start;
    for (; at < limit; at++) {
      const byte = bytes[at]!;
      const kind = CLASSES[byte]!;
      if (kind & (BLANK | DELIMITER)) {
        if (byte === LINE_FEED || (depth === 0 && (kind & BLANK || byte === PIPE))) break;
        if (byte === OPEN_BRACKET || byte === OPEN_PARENTHESIS) depth++;
        else if (byte === COLON) digitColons += CLASSES[bytes[at - 1]!]! & CLASSES[bytes[at + 1]!]! & DIGIT;
        else if ((byte === CLOSE_BRACKET || byte === CLOSE_PARENTHESIS) && depth > 0 && --depth === 0 && bracketed) {
          at += at + 1 < limit && bytes[at + 1] === COLON ? 2 : 1;
          classes |= kind;
          break;
        }
      }
      classes |= kind;
    }
    if (at === start || depth > 0) return false;
    this.bytes = bytes;
    this.start = start;
    this.end = at;
    this.classes = classes;
    this.digitColons = digitColons;
    this.findLetters();
    this.skipSeparator(limit);
    return true;
  }

  get first(): number {
    return this.bytes[this.start]!;
  }

  get last(): number {
    return this.bytes[this.end - 1]!;
  }

  /** Letters alone, perhaps with brackets or a colon round them. */
  get isWord(): boolean {
    return (this.classes & LETTER) !== 0 && (this.classes & (DIGIT | JOINER)) === 0;
  }

  get isClock(): boolean {
    return this.digitColons >= 2 && (CLASSES[this.first] === DIGIT || this.first === OPEN_BRACKET);
  }

  /** Seconds or milliseconds since the epoch, in this century. */
  get isEpoch(): boolean {
    const length = this.end - this.start;
    return this.classes === DIGIT && (length === 10 || length === 13) && this.first === 0x31;
  }

  get isMonth(): boolean {
    return this.end - this.start === 3 && MONTHS.has(wordHash(this.bytes, this.start, this.end));
  }

  get startsWithLevel(): boolean {
    const length = this.lettersEnd - this.lettersStart;
    return length >= 3 && length <= 13 && LEVELS.has(wordHash(this.bytes, this.lettersStart, this.lettersEnd));
  }

  get isPlainLevel(): boolean {
    return PLAIN_LEVELS.has(wordHash(this.bytes, this.lettersStart, this.lettersEnd));
  }

  private findLetters(): void {
    const { bytes, end } = this;
    let at = this.start;
    while (at < end && CLASSES[bytes[at]!]! & (DELIMITER | BLANK)) at++;
    this.lettersStart = at;
    while (at < end && CLASSES[bytes[at]!]! & LETTER) at++;
    this.lettersEnd = at;
  }

  private skipSeparator(limit: number): void {
    const { bytes, end } = this;
    let at = end;
    this.endsColumn = false;
    for (; at < limit && bytes[at] !== LINE_FEED && (CLASSES[bytes[at]!]! & BLANK || bytes[at] === PIPE); at++) {
      if (bytes[at] !== SPACE || at - end >= 2) this.endsColumn = true;
    }
    this.next = at;
  }
}
