import {
  BLANK,
  CLASSES,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  DIGIT,
  LETTER,
  LOWER,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SLASH,
  UPPER,
} from "./characters.ts";
import { HeaderField } from "./header-field.ts";

const MAX_HEADER_BYTES = 600;
const MAX_PENDING_FIELDS = 6;
const LEVEL_LETTERS = new Set([..."VDIWEF"].map((letter) => letter.charCodeAt(0)));
const LESS_THAN = 0x3c;

/**
 * Finds where a line's message starts, knowing no format. A time or a level shows that there is a header. Fields after
 * it are pending until something that only a header has comes after them: a level, a bracket, `name:` or ` - `.
 */
export class HeaderScanner {
  messageStart = 0;
  /** Words from here to `messageStart` may be a logger's name, or the message's first words. Grouping decides. */
  doubtStart = 0;

  private readonly field = new HeaderField();
  private hasClock = false;
  private hasLevel = false;
  private anchored = false;
  /** The line is dated like syslog's, where a host and a program always come next. */
  private isSyslog = false;
  /** The line starts with a digit. */
  private isNumbered = false;
  /** The header seems to have ended, and only a level or a time can prolong it. */
  private closed = false;
  private afterColumn = false;
  private pending = 0;
  private pendingWords = 0;
  private firstWordAt = -1;

  scan(bytes: Uint8Array, start: number, end: number): void {
    const { field } = this;
    const limit = Math.min(end, start + MAX_HEADER_BYTES);
    this.messageStart = this.doubtStart = start;
    this.hasClock = this.hasLevel = this.anchored = this.isSyslog = this.closed = false;
    this.pending = this.pendingWords = 0;
    this.firstWordAt = -1;
    let at = start;
    while (at < limit && CLASSES[bytes[at]!]! & BLANK) at++;
    this.isNumbered = CLASSES[bytes[at]!] === DIGIT;
    if (bytes[at] === LESS_THAN && this.takeRfc5424(bytes, at, limit)) return;
    while (field.read(bytes, at, limit) && field.first !== QUOTE && field.first !== OPEN_BRACE) {
      if (this.takeAnchor(bytes)) this.closed = false;
      else if (this.closed) return;
      else if (!this.takeName() && !this.postpone()) return;
      at = Math.max(field.next, this.messageStart);
    }
  }

  /** The one header that nothing ends: `<34>1 TIME host program pid id [data] message`. */
  private takeRfc5424(bytes: Uint8Array, start: number, limit: number): boolean {
    const { field } = this;
    this.isSyslog = field.read(bytes, start, limit) && (field.classes & DIGIT) !== 0;
    if (!this.isSyslog || field.classes & LETTER) return false;
    for (let count = 0; field.read(bytes, field.next, limit) && (count < 6 || field.first === OPEN_BRACKET); count++) {
      if (count === 0 && !field.isClock) return false;
      this.commit(true);
    }
    return true;
  }

  private takeAnchor(bytes: Uint8Array): boolean {
    const { field, pending } = this;
    if (field.isClock && (!this.hasClock || pending === 0) && this.pendingWords <= 2) {
      this.hasClock = true;
      this.commit(this.isSyslog);
    } else if (field.isEpoch && !this.anchored && (this.pendingWords === 0 || this.isNumbered)) {
      this.commit(true);
    } else if (this.hasLevel || !this.takeLevel(bytes)) {
      return false;
    }
    this.anchored = true;
    return true;
  }

  private takeLevel(bytes: Uint8Array): boolean {
    const { field } = this;
    const { lettersStart, lettersEnd, end } = field;
    if (this.pendingWords > (this.anchored ? 1 : 0)) return false;
    if (lettersEnd - lettersStart === 1) return this.takeLevelLetter(bytes);
    if (!field.startsWithLevel) return false;
    const isCapitals = (CLASSES[bytes[lettersEnd - 1]!]! & UPPER) !== 0;
    if (isCapitals && bytes[lettersEnd] === COLON && lettersEnd + 1 < end) {
      // Python's default, `LEVEL:logger:message`.
      const colon = bytes.subarray(0, end).indexOf(COLON, lettersEnd + 1);
      this.commit(true);
      this.messageStart = this.doubtStart = (colon < 0 ? lettersEnd : colon) + 1;
    } else {
      const isSetOff = field.first === OPEN_BRACKET || field.last === COLON || field.endsColumn;
      const isSure = isCapitals || (isSetOff && this.pendingWords === 0);
      const isInPlace = this.pendingWords === 0 && !this.closed && (this.anchored || this.pending === 0);
      if (!field.isWord || !(isSure || (isInPlace && field.isPlainLevel))) return false;
      if (!isSure) this.noteWord();
      this.commit(isSure);
    }
    this.hasLevel = true;
    return true;
  }

  /** Android's `D` after the thread id, and its `D/Tag(12):`. */
  private takeLevelLetter(bytes: Uint8Array): boolean {
    const { field } = this;
    const after = bytes[field.lettersEnd];
    const standsAlone = field.isWord && (this.pending > 0 || field.first === OPEN_BRACKET || after === COMMA);
    const fits = this.pendingWords === 0 && (standsAlone || (after === SLASH && field.last === COLON));
    if (!fits || !LEVEL_LETTERS.has(bytes[field.lettersStart]!)) return false;
    this.commit(true);
    this.hasLevel = true;
    return true;
  }

  /** A thread, a logger or a program. */
  private takeName(): boolean {
    const { field, pending, pendingWords } = this;
    if (!this.anchored || pending > 3 || pendingWords > (this.hasLevel ? 1 : 2)) return false;
    const isPunctuation = (field.classes & (LETTER | DIGIT)) === 0;
    const isTag = field.last === COLON && !isPunctuation;
    const endsInBracket = field.last === CLOSE_BRACKET;
    if (isTag ? this.hasLevel && pendingWords > 0 : !isPunctuation && pendingWords > 0) return false;
    if (isPunctuation && (field.end - field.start > 3 || pendingWords > 1)) return false;
    if (!isTag && !isPunctuation && !endsInBracket && !(field.endsColumn && pending === 0)) return false;
    if (field.isWord && field.first !== OPEN_BRACKET) this.noteWord();
    this.commit(this.isSyslog || (isTag && (field.classes & DIGIT) !== 0 && (field.classes & LETTER) !== 0));
    // Spring's `123 --- [main] logger :` goes on after its dashes.
    this.closed = isTag || (isPunctuation && pending > 0 && field.end - field.start === 1);
    return true;
  }

  private postpone(): boolean {
    const { field } = this;
    if (!this.hasClock && field.isMonth) this.isSyslog = true;
    else if (field.isWord && field.classes & LOWER) this.pendingWords++;
    if (field.isWord) this.noteWord();
    // Between a record's number and its time, a host, a component and an event may all be plain words.
    const maxWords = this.isNumbered && !this.anchored ? 3 : 2;
    return ++this.pending <= MAX_PENDING_FIELDS && this.pendingWords <= maxWords;
  }

  private noteWord(): void {
    if (this.firstWordAt < 0) this.firstWordAt = this.field.start;
  }

  /** The header now reaches past the current field. */
  private commit(isSure: boolean): void {
    // A column that more header follows was not the message.
    const inDoubt = this.doubtStart < this.messageStart && !this.afterColumn;
    this.afterColumn = this.field.endsColumn;
    this.messageStart = this.field.next;
    if (isSure || (!inDoubt && this.firstWordAt < 0)) this.doubtStart = this.messageStart;
    else if (!inDoubt) this.doubtStart = this.firstWordAt;
    this.pending = this.pendingWords = 0;
    this.firstWordAt = -1;
  }
}
