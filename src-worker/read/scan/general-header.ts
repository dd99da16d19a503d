import type { Part } from "../../model/layout.ts";
import {
  byteSet,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  DASH,
  DIGITS,
  DOT,
  EQUALS,
  findByte,
  hasText,
  isAlphanumeric,
  isDigit,
  isLetter,
  isLower,
  isUpper,
  LETTERS,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  OPEN_PAREN,
  PIPE,
  QUOTE,
  SPACE,
  skipDigits,
  skipLetters,
  skipSet,
  TAB,
} from "../ascii.ts";
import { WordTable } from "../word-table.ts";
import { HEADER_WORDS } from "./level/vocabulary.ts";
import type { Parts } from "./parts.ts";

const HEADER_BYTES = 600;
const MAX_PENDING = 4;
const CLOSE_PAREN = 0x29;
const HASH = 0x23;
const ID_BYTES = byteSet(`${LETTERS}${DIGITS}-_`);
const HEX = byteSet(`${DIGITS}abcdef`);
const NAME_BYTES = byteSet(`${LETTERS}${DIGITS}_.$/-`);
const MARKS = byteSet("-:>*#~");
/** What ties a message to the time or level before it, as in `ERROR:disk full`. */
const GLUE = byteSet(":,;-");

/** The usual names of the ids that tie rows together. */
export const ID_KEYS = {
  trace_id: "traceid oteltraceid ddtraceid xb3traceid xtraceid",
  span_id: "spanid otelspanid ddspanid xb3spanid",
  parent_span_id: "parentspanid parentid xb3parentspanid",
  request_id: "requestid reqid xrequestid httpxrequestid awsrequestid correlationid xcorrelationid",
} as const;
const IDS = new WordTable([[`${Object.values(ID_KEYS).join(" ")} traceflags sampled tracesampled`, true]]);
/** These end the name of a file or a host, which a message may start with. */
const ENDINGS = new WordTable([
  ["com org net io dev local yaml yml json xml txt csv conf cfg ini toml log html jar zip gz pem service socket", true],
]);
/** After a dotted name, these make it the subject of a sentence. */
const PREDICATES = new WordTable([["is was has had does did will and or", true]]);
/** Before a colon, these start a message rather than name its logger. */
const LABELS = new WordTable([
  [
    "timeout done ok success failure invalid unknown unexpected missing usage exception reason cause duration " +
      "path file url user name id key size total host port version address message command args options",
    true,
  ],
]);

const part = (name: string, type: Part["type"] = "word"): Part => ({ name, type });
const PART = {
  time: part("time"),
  level: part("level"),
  host: part("host"),
  program: part("program"),
  pid: part("pid", "int"),
  thread: part("thread"),
  logger: part("logger"),
  caller: part("caller"),
  lineno: part("lineno", "int"),
  service: part("service"),
  trace: part("trace_id"),
  span: part("span_id"),
};

/** Where a line states its time and its level. An end is -1 if it does not. */
export interface Anchors {
  timeStart: number;
  timeEnd: number;
  levelStart: number;
  levelEnd: number;
}

/**
 * Reads a header of no known layout. Everything up to its time and level is header. The fields after them are pending
 * until something that only a header has comes next: a bracket, a logger's name, `name:`, a trace id or ` - `.
 */
export class GeneralHeader {
  private bytes: Uint8Array = new Uint8Array(0);
  private limit = 0;
  /** The current field, which runs to a blank or a `|` and keeps what is in brackets together. */
  private start = 0;
  private end = 0;
  private next = 0;
  /** A tab, a `|` or a run of spaces follows it. */
  private endsColumn = false;
  /** It opens a bracket that does not close within a header's reach. */
  private isOpen = false;
  private firstPart = 0;

  constructor(private readonly found: Parts) {}

  /** Adds the header's parts to `found`, and gives where the message starts. */
  read(bytes: Uint8Array, start: number, end: number, anchors: Anchors): number {
    const anchorEnd = Math.max(anchors.timeEnd, anchors.levelEnd);
    if (anchorEnd < 0) return start;
    this.bytes = bytes;
    this.limit = findByte(LF, bytes, anchorEnd, Math.min(end, anchorEnd + HEADER_BYTES));
    this.firstPart = this.found.length;
    this.next = start;
    while (this.next < anchorEnd) this.readAnchored(anchors, anchorEnd);
    return this.readRest(anchors.levelEnd >= 0, end);
  }

  private readAnchored({ timeStart, timeEnd, levelStart, levelEnd }: Anchors, anchorEnd: number): void {
    const { bytes, found } = this;
    const start = this.next;
    this.readField(start);
    const hasTime = timeStart >= start && timeStart < this.end;
    if (hasTime && this.end < timeEnd) this.readField(timeEnd);
    const hasLevel = levelStart >= start && levelStart < this.end;
    if (hasTime) found.add(PART.time, timeStart, timeEnd);
    if (hasLevel) found.add(PART.level, levelStart, levelEnd);
    if (!hasTime && !hasLevel) this.name(start, this.end, levelStart > start && timeEnd >= 0 && timeEnd <= start);
    else if (this.end > anchorEnd + 1 && GLUE[bytes[anchorEnd]!] && bytes[start] !== OPEN_BRACKET) {
      this.next = anchorEnd + 1;
    }
  }

  private readRest(hasLevel: boolean, entryEnd: number): number {
    const { bytes, limit, found } = this;
    let messageStart = this.next;
    let kept = found.length;
    let pending = 0;
    let words = 0;
    /** A logger or an id has been passed, so a bracket may be the message's own. */
    let isNamed = false;
    while (this.next < limit && pending <= MAX_PENDING && words <= (hasLevel ? 1 : 2)) {
      const first = bytes[this.next]!;
      if (first === QUOTE || first === OPEN_BRACE || hasText('["', bytes, this.next, limit)) break;
      this.readField(this.next);
      const { start, end } = this;
      const isLast = this.next >= entryEnd;
      const isMark = skipSet(MARKS, bytes, start, end) === end && end - start <= 3;
      const isPlain = skipLetters(bytes, start, end) === end;
      let closes = false;
      let isHeader = false;
      if (isMark) {
        if (words > 1 || (words > 0 && pending > 1)) break;
        isHeader = true;
        // Spring's `123 --- [main] logger :` goes on after its dashes, and Python's ` - ` stands between all fields.
        closes = end - start === 1 && (pending > 0 || isNamed) && !this.isFieldThenMark(this.next, first);
      } else if (pending === 0 && this.takeId()) {
        isHeader = isNamed = true;
      } else if (isLast || (!hasLevel && !this.endsColumn && this.followsBar(messageStart))) break;
      else if (bytes[end - 1] === COLON) {
        if (this.isOpen || words > Number(!hasLevel) || !this.isTag(words > 0)) break;
        this.name(start, end, true);
        isHeader = closes = true;
      } else {
        const isBracket = first === OPEN_BRACKET && bytes[end - 1] === CLOSE_BRACKET;
        // structlog pads its messages with spaces.
        const isPadded =
          isPlain && isLower(first) && bytes[end] === SPACE && bytes[this.next - 1] === SPACE && hasLevel;
        const isColumn =
          this.endsColumn &&
          !this.isMessageColumn() &&
          (!isPadded || findByte(PIPE, bytes, end, this.next) < this.next);
        const isLogger: boolean = !isBracket && !isNamed && pending === 0 && this.isLogger();
        isHeader = words === 0 && (isBracket ? !isNamed && !this.startsBracketedMessage() : isColumn && pending === 0);
        isHeader ||= isLogger;
        isNamed ||= isLogger;
        if (!isHeader && isPlain && isLower(bytes[end - 1]!)) words++;
        if (isPlain && HEADER_WORDS.find(bytes, start, end)?.kind === "prose") break;
        this.name(start, end, true);
      }
      if (!isHeader) {
        pending++;
        continue;
      }
      messageStart = this.next;
      kept = found.length;
      pending = words = 0;
      if (closes) break;
    }
    found.length = kept;
    return messageStart;
  }

  private readField(start: number): void {
    const { bytes, limit } = this;
    let depth = 0;
    let firstBlank = -1;
    let at = start;
    for (; at < limit; at++) {
      const byte = bytes[at]!;
      if (byte <= SPACE || byte === PIPE) {
        if (depth === 0) break;
        if (firstBlank < 0) firstBlank = at;
      } else if (byte === OPEN_BRACKET || byte === OPEN_PAREN) depth++;
      else if ((byte === CLOSE_BRACKET || byte === CLOSE_PAREN) && depth > 0) {
        if (--depth > 0 || bytes[start] !== OPEN_BRACKET) continue;
        at += at + 1 < limit && bytes[at + 1] === COLON ? 2 : 1;
        break;
      }
    }
    this.isOpen = depth > 0;
    if (this.isOpen && firstBlank >= 0) at = firstBlank;
    this.start = start;
    this.end = at;
    this.endsColumn = false;
    for (; at < limit && (bytes[at]! <= SPACE || bytes[at] === PIPE); at++) {
      if (bytes[at] !== SPACE || at - this.end >= 2) this.endsColumn = true;
    }
    this.next = at;
  }

  /** Whether one name and the same separator come next, as in `- INFO - mailer - sent`. */
  private isFieldThenMark(from: number, mark: number): boolean {
    const { bytes, limit } = this;
    const end = findByte(SPACE, bytes, from, limit);
    const isName = end > from && skipLetters(bytes, from, end) < end;
    return isName && end + 2 < limit && bytes[end + 1] === mark && bytes[end + 2] === SPACE;
  }

  /** Among columns that bars separate, the last is the message, whatever it starts with. */
  private followsBar(fieldStart: number): boolean {
    return this.bytes[fieldStart - (this.bytes[fieldStart - 1] === SPACE ? 2 : 1)] === PIPE;
  }

  /** A word and a tab before JSON are a message and its fields, as zap's console writes them. */
  private isMessageColumn(): boolean {
    return this.bytes[this.next] === OPEN_BRACE && this.bytes[this.next - 1] === TAB;
  }

  /** Brackets that run to the end of the line, as in `[get][Get cart]`, are all the message that there is. */
  private startsBracketedMessage(): boolean {
    const { bytes, limit } = this;
    let at = this.end;
    while (at < limit && bytes[at] === OPEN_BRACKET) at = findByte(CLOSE_BRACKET, bytes, at, limit) + 1;
    return at > this.end && at >= limit;
  }

  /** Passes `TraceID: 88eb…` or `trace_id=88eb…`. Their values are read with the line's other pairs. */
  private takeId(): boolean {
    const { bytes, start, limit } = this;
    const keyEnd = skipSet(NAME_BYTES, bytes, start, this.end);
    const mark = keyEnd < this.end ? bytes[keyEnd] : 0;
    if ((mark !== COLON && mark !== EQUALS) || !IDS.find(bytes, start, keyEnd)) return false;
    if (keyEnd + 1 < this.end || mark === EQUALS) return true;
    // Outside a trace the value is empty, or zeros.
    const valueEnd = skipSet(ID_BYTES, bytes, this.next, limit);
    const isValue = skipLetters(bytes, this.next, valueEnd) < valueEnd || valueEnd - this.next >= 16;
    if (isValue) this.readField(this.next);
    return true;
  }

  /** `billing:`, `sshd[7]:` and `shop.Cart:` name who speaks. `Uploading:` and `timeout: 30` start the message. */
  private isTag(followsWord: boolean): boolean {
    const { bytes, start, end, next } = this;
    if (skipLetters(bytes, start, end) < end - 1) return skipDigits(bytes, start, end) < end - 1 || !followsWord;
    if (followsWord) return false;
    const isTitle = isUpper(bytes[start]!);
    const isVerb = hasText("ed:", bytes, end - 3, end) || (isTitle && hasText("ing:", bytes, end - 4, end));
    const isLabel = LABELS.find(bytes, start, end - 1) ?? HEADER_WORDS.find(bytes, start, end - 1);
    const labelsValue = next < this.limit && !isLetter(bytes[next]!) && bytes[next] !== OPEN_BRACKET;
    return !(isVerb || isLabel || (labelsValue && bytes[next] !== OPEN_BRACE));
  }

  /** `shop.Cart`, `shop.db`, `s.c.Cart#129`, `shop::pay` and `main.go:20`, before what can start a sentence. */
  private isLogger(): boolean {
    const { bytes, start, end, next, limit } = this;
    const nameEnd = skipSet(NAME_BYTES, bytes, start, end);
    if (!isLetter(bytes[start]!)) return false;
    if (hasText("::", bytes, nameEnd, end)) return true;
    let tail = nameEnd;
    while (tail > start && bytes[tail - 1] !== DOT) tail--;
    if (tail === start || tail === nameEnd || !isLetter(bytes[tail]!) || ENDINGS.find(bytes, tail, nameEnd))
      return false;
    if (nameEnd < end) return this.hasLineNumber(nameEnd, end);
    return isUpper(bytes[next]!) || !PREDICATES.find(bytes, next, skipLetters(bytes, next, limit));
  }

  private hasLineNumber(nameEnd: number, end: number): boolean {
    const mark = this.bytes[nameEnd];
    return (mark === COLON || mark === HASH) && nameEnd + 1 < end && skipDigits(this.bytes, nameEnd + 1, end) === end;
  }

  private add(part: Part, start: number, end: number): void {
    if (start < end && this.found.indexOf(part.name, this.firstPart) < 0) this.found.add(part, start, end);
  }

  /** Names a field by its form. A plain word is a logger only where `mayBeLogger`. */
  private name(from: number, to: number, mayBeLogger: boolean): void {
    const { bytes } = this;
    let start = from;
    let end = bytes[to - 1] === COLON ? to - 1 : to;
    const isBracket =
      (bytes[start] === OPEN_BRACKET || bytes[start] === OPEN_PAREN) && !isAlphanumeric(bytes[end - 1]!);
    if (isBracket) {
      for (start++; start < end && bytes[start] === SPACE; ) start++;
      for (end--; end > start && bytes[end - 1] === SPACE; ) end--;
      if (this.nameTraceBracket(start, end)) return;
    }
    if (start >= end || findByte(EQUALS, bytes, start, end) < end) return;
    const nameEnd = skipSet(NAME_BYTES, bytes, start, end);
    const isDotted = findByte(DOT, bytes, start, nameEnd) < nameEnd || hasText("::", bytes, nameEnd, end);
    if (skipDigits(bytes, start, end) === end) this.add(PART.pid, start, end);
    else if (!isLetter(bytes[start]!) && !hasText("_", bytes, start, end)) return;
    else if (!isBracket && bytes[nameEnd] === OPEN_BRACKET && isDigit(bytes[nameEnd + 1]!)) {
      this.add(PART.program, start, nameEnd);
      this.add(PART.pid, nameEnd + 1, skipDigits(bytes, nameEnd + 1, end));
    } else if (isDotted && this.hasLineNumber(nameEnd, end)) {
      const isFile =
        bytes[nameEnd] === COLON && nameEnd - start > 3 && findByte(DOT, bytes, nameEnd - 5, nameEnd) < nameEnd;
      if (isFile && isLower(bytes[nameEnd - 2]!)) this.add(PART.caller, start, end);
      else {
        this.add(PART.logger, start, nameEnd);
        this.add(PART.lineno, nameEnd + 1, end);
      }
    } else if (isBracket && !(isDotted && nameEnd === end)) this.add(PART.thread, start, end);
    else if ((isDotted || mayBeLogger) && bytes[start] !== DASH) this.add(PART.logger, start, end);
  }

  /** Spring's `[app,trace,span]` and `[trace-span]`. */
  private nameTraceBracket(start: number, end: number): boolean {
    const { bytes } = this;
    const comma = findByte(COMMA, bytes, start, end);
    const trace = comma < end ? comma + 1 : start;
    const traceEnd = skipSet(HEX, bytes, trace, end);
    const spanEnd = skipSet(HEX, bytes, traceEnd + 1, end);
    const isEmpty = comma < end && traceEnd === trace && bytes[trace] === COMMA;
    const hasIds = (traceEnd - trace === 32 || traceEnd - trace === 16) && spanEnd - traceEnd === 17;
    if (!isEmpty && !hasIds) return false;
    this.add(PART.service, start, trace - 1);
    this.add(PART.trace, trace, traceEnd);
    if (hasIds) this.add(PART.span, traceEnd + 1, spanEnd);
    return true;
  }
}
