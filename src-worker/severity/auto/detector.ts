import { byteSet, COLON, hasText, OPEN_BRACE, OPEN_BRACKET, skipBlanks, skipDigits } from "../../read/ascii.ts";
import { isJsonAt } from "../../read/field-walker.ts";
import { findQuotedRequest } from "./access-log.ts";
import { FieldLevel } from "./field-level.ts";
import { Finding } from "./finding.ts";
import { Habits } from "./habits.ts";
import { findPriority, HeaderLevel } from "./header-level.ts";
import { ShapeSet } from "./shape-set.ts";
import { REDIS, SHAPES } from "./shapes.ts";

const redis = new ShapeSet([REDIS]);
const shapes = new ShapeSet(SHAPES);
const HEADER_STARTS = byteSet("[12");

/** Finds the level that a line states: in a field, else in its header, else as the status of a request. */
export class Detector {
  readonly finding = new Finding();
  readonly habits = new Habits();
  private readonly fields = new FieldLevel(this.finding);
  private readonly header = new HeaderLevel(this.finding, this.fields, this.habits);

  /** Fills in `finding`. `line` is the entry's place in its stream. */
  detect(bytes: Uint8Array, lineStart: number, end: number, line: number): boolean {
    const { finding } = this;
    const start = skipBlanks(bytes, lineStart, end);
    if (start === end) return false;
    if (bytes[start] === OPEN_BRACE && isJsonAt(bytes, start, end)) return this.inJson(bytes, start, end, line);
    this.habits.startLine(line);
    const isFound =
      findPriority(bytes, start, end, finding) ||
      (startsWithProcessId(bytes, start, end) && redis.find(bytes, start, end, finding)) ||
      this.header.find(bytes, start, end) ||
      findQuotedRequest(bytes, start, end, finding) ||
      shapes.find(bytes, start, end, finding);
    if (isFound) this.habits.endLineWithLevel();
    return isFound;
  }

  /** A shipper may put another logger's whole line in the message field. Only its time or brackets show that. */
  private inJson(bytes: Uint8Array, start: number, end: number, line: number): boolean {
    if (this.fields.find(bytes, start, end)) return true;
    const { messageStart, messageEnd } = this.fields;
    if (messageStart === messageEnd || !HEADER_STARTS[bytes[messageStart]!]) return false;
    const hasYear = skipDigits(bytes, messageStart, messageEnd) === messageStart + 4;
    if (bytes[messageStart] !== OPEN_BRACKET && !hasYear) return false;
    this.habits.startLine(line);
    const isFound = this.header.find(bytes, messageStart, messageEnd);
    if (isFound) this.habits.endLineWithLevel();
    return isFound;
  }
}

function startsWithProcessId(bytes: Uint8Array, start: number, end: number): boolean {
  const isBracketed = bytes[start] === OPEN_BRACKET;
  const after = skipDigits(bytes, start + Number(isBracketed), end);
  return isBracketed
    ? hasText("] ", bytes, after, end)
    : after > start && bytes[after] === COLON && hasText(" ", bytes, after + 2, end);
}
