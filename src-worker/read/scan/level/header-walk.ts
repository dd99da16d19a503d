import {
  BANG,
  byteSet,
  COLON,
  COMMA,
  closingQuote,
  DASH,
  DIGITS,
  hasText,
  isAlphanumeric,
  isLower,
  isUpper,
  LETTERS,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  PIPE,
  QUOTE,
  SEMICOLON,
  SLASH,
  SPACE,
  skipDigits,
  skipLetters,
  skipSet,
  TAB,
} from "../../ascii.ts";
import { isJsonAt } from "../../field-walker.ts";
import { Stamp } from "../../time/stamp.ts";

const HEADER_BYTES = 400;
const MAX_TOKENS = 24;
/** A host, a program and a thread might each be a plain word. More than that is a sentence. */
const MAX_WORDS = 3;
/** The walk goes a little way into what looks like a sentence, in case the stream has its level there. */
const MAX_DOUBTFUL_WORDS = 6;
const MAX_TAGS = 3;

const TOKEN_STARTS = byteSet(`${LETTERS}${DIGITS}_/\\.@$#%~?`, true);
const TOKEN_BYTES = byteSet(`${LETTERS}${DIGITS}_/\\.@$#%~?+&-`, true);
const LOWER_CASE = byteSet(LETTERS.toLowerCase());
const OPENERS = byteSet("[(<{");
const CLOSERS = byteSet("])>}");
/** Marks that, on either side of a token, make it a field of its own. */
const FIELD_MARKS = byteSet('|\t*"');

/** How one side of a token is set off from its neighbour, from least to most. */
export const EDGE = { space: 0, wide: 1, mark: 2, field: 3 } as const;
type Edge = (typeof EDGE)[keyof typeof EDGE];

/**
 * Steps through the tokens of a line's header, and keeps track of how much it has begun to look like a sentence. A
 * header has times, ids, names and bracketed groups; a message has plain words.
 */
export class HeaderWalk {
  bytes: Uint8Array = new Uint8Array(0);
  /** The token, or the opening brace of a JSON object. */
  start = 0;
  end = 0;
  lineEnd = 0;
  /** The token is a timestamp. */
  isTime = false;
  sawTime = false;
  /** Since the time or the last tag: tokens, with a bracketed group as one; plain words; words in capitals. */
  slot = 0;
  words = 0;
  capitalWords = 0;
  /** One of those words reads like the start of a sentence. */
  hasDoubt = false;
  /** How many `name:` have been passed. After syslog's tag comes the message, which may have a header of its own. */
  tags = 0;
  /** How many brackets are open. */
  depth = 0;

  private readonly stamp = new Stamp();
  private lineStart = 0;
  private limit = 0;
  private tokens = 0;

  open(bytes: Uint8Array, start: number, end: number): void {
    this.bytes = bytes;
    this.lineStart = start;
    this.start = start;
    this.end = start;
    this.lineEnd = end;
    this.limit = Math.min(end, start + HEADER_BYTES);
    this.sawTime = false;
    this.tokens = 0;
    this.depth = 0;
    this.restart(0);
  }

  /** Moves to the next token, or gives false where the header ends. */
  next(): boolean {
    const { bytes, limit, stamp } = this;
    let at = this.end;
    for (; at < limit && TOKEN_STARTS[bytes[at]!] === 0; at++) {
      const byte = bytes[at]!;
      if (byte === SPACE) continue;
      if (byte === LF) return false;
      if (byte === OPEN_BRACE && isJsonAt(bytes, at, this.lineEnd)) break;
      if (OPENERS[byte]) this.depth++;
      else if (CLOSERS[byte] && this.depth > 0 && --this.depth === 0) this.slot++;
      else if (byte === COLON && this.depth === 0 && this.byteAt(at + 1) <= SPACE && !this.passTag(at)) return false;
      else if (byte === QUOTE && this.byteAt(at - 1) === SPACE) at = this.passQuoted(at);
    }
    if (at >= limit || this.words > (this.tags > 0 ? 2 : MAX_DOUBTFUL_WORDS) || ++this.tokens > MAX_TOKENS)
      return false;
    this.start = at;
    const mayBeTime = this.words <= 2 && !this.hasDoubt;
    this.isTime = mayBeTime && stamp.read(bytes, at, this.lineEnd) && stamp.hasClock;
    if (this.isTime) {
      this.end = stamp.end;
      // An epoch after the time is an id.
      if (stamp.form !== "epoch" || !this.sawTime) this.restart(0);
      this.sawTime = true;
      // A bracket that holds the time holds the header.
      this.depth = 0;
    } else this.end = skipSet(TOKEN_BYTES, bytes, at + 1, this.lineEnd);
    return true;
  }

  /** Counts the token as a part of the header that is not its level. */
  pass(isProse: boolean): void {
    const { bytes, start, end } = this;
    if (this.depth > 0) return;
    this.slot++;
    const isGlued = this.byteAt(end) > SPACE && isAlphanumeric(this.byteAt(end + 1));
    this.hasDoubt ||= isProse && this.byteAt(end) === COLON;
    if (isGlued || skipLetters(bytes, start, end) !== end) return;
    const after = this.edgeAfter(end);
    if (after >= EDGE.mark && this.byteAt(end) !== COLON && this.edgeBefore(start) >= EDGE.mark) return;
    // `LogStreaming` and `cartUpdated` are names, whatever they end in.
    const mayBeVerb = end - start > 4 && skipSet(LOWER_CASE, bytes, start + 1, end) === end;
    const isPast = mayBeVerb && hasText("ed", bytes, end - 2, end);
    const isVerb = isPast || (mayBeVerb && hasText("ing", bytes, end - 3, end));
    if (!isLower(bytes[end - 1]!) && this.sawTime && this.tags === 0) this.capitalWords++;
    else this.words++;
    const isSentenceStart = isUpper(bytes[start]!) && this.words === 1 && isLower(this.byteAt(end + 1));
    if (after === EDGE.space && (isSentenceStart || (isVerb && this.words + this.slot > 2))) this.hasDoubt = true;
    // In lower case, `billing` and `shipping` are services as often as verbs.
    if (isProse || isPast || (isVerb && isUpper(bytes[start]!)) || this.words > MAX_WORDS) this.hasDoubt = true;
  }

  /** Counts a `key=value` pair as one token. */
  passPair(): void {
    const { bytes, lineEnd } = this;
    let at = this.end + 1;
    if (bytes[at] === QUOTE) at = closingQuote(bytes, at + 1, lineEnd) + 1;
    else
      while (at < lineEnd && bytes[at]! > SPACE && bytes[at] !== PIPE && !(this.depth > 0 && CLOSERS[bytes[at]!])) at++;
    this.end = at;
    if (this.depth === 0) this.slot++;
  }

  /** Whether a timestamp follows a space at `at`, perhaps in a bracket. */
  isTimeAt(at: number): boolean {
    const start = this.byteAt(at + 1) === OPEN_BRACKET ? at + 2 : at + 1;
    return this.byteAt(at) === SPACE && this.stamp.read(this.bytes, start, this.lineEnd) && this.stamp.hasClock;
  }

  /** 0 outside the line. */
  byteAt(at: number): number {
    return at >= this.lineStart && at < this.lineEnd ? this.bytes[at]! : 0;
  }

  /** The first byte from `at` on that is not a space. */
  skipSpaces(from: number): number {
    let at = from;
    while (this.byteAt(at) === SPACE) at++;
    return at;
  }

  edgeBefore(start: number): Edge {
    let at = start - 1;
    while (this.byteAt(at) === SPACE) at--;
    const byte = this.byteAt(at);
    const spaces = start - 1 - at;
    if (OPENERS[byte] || FIELD_MARKS[byte] || (byte === DASH && this.byteAt(at - 1) === SPACE)) return EDGE.field;
    if (spaces === 0 && byte !== 0) return EDGE.field;
    return byte === 0 || !isAlphanumeric(byte) ? EDGE.mark : spaces > 1 ? EDGE.wide : EDGE.space;
  }

  edgeAfter(end: number): Edge {
    const at = this.skipSpaces(end);
    const byte = this.byteAt(at);
    const following = this.byteAt(at + 1);
    if (CLOSERS[byte] || byte === PIPE || byte === TAB || (byte === DASH && following === SPACE)) return EDGE.field;
    if (at === end) {
      if (FIELD_MARKS[byte] || ((byte === COMMA || byte === SEMICOLON) && following > SPACE)) return EDGE.field;
      const isMark =
        byte === COLON ? following !== COLON && following !== SLASH : byte === OPEN_BRACKET || byte === BANG;
      return isMark ? EDGE.mark : EDGE.space;
    }
    if (byte === COLON || byte === OPEN_BRACKET || (byte === DASH && following === DASH)) return EDGE.mark;
    return at > end + 1 && byte > SPACE ? EDGE.wide : EDGE.space;
  }

  /** A colon ends a tag if few words lead to it, and a sentence otherwise. */
  private passTag(colon: number): boolean {
    const isNumber = skipDigits(this.bytes, this.start, colon) === colon;
    if (this.words === 0 && (this.slot === 0 || isNumber)) {
      this.slot = 0;
      return true;
    }
    const isWordTag = isAlphanumeric(this.byteAt(colon - 1));
    const mostWords = !isWordTag ? MAX_WORDS : this.tags === 0 && (this.sawTime || this.isTimeAt(colon + 1)) ? 2 : 1;
    if ((this.hasDoubt && (isWordTag || this.tags > 0)) || this.words > mostWords || this.tags === MAX_TAGS)
      return false;
    this.restart(this.tags + 1);
    return true;
  }

  /** Quoted text after a space is a request or a message, unless it is a single token. */
  private passQuoted(open: number): number {
    const close = closingQuote(this.bytes, open + 1, this.lineEnd);
    if (skipSet(TOKEN_BYTES, this.bytes, open + 1, close) === close && this.words === 0) return open;
    this.slot++;
    this.words++;
    this.hasDoubt = true;
    return close;
  }

  private restart(tags: number): void {
    this.tags = tags;
    this.slot = 0;
    this.words = 0;
    this.capitalWords = 0;
    this.hasDoubt = false;
  }
}
