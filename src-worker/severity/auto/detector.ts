import {
  byteSet,
  COLON,
  hasText,
  OPEN_BRACE,
  OPEN_BRACKET,
  PERCENT,
  skipBlanks,
  skipDigits,
} from "../../read/ascii.ts";
import { isJsonAt } from "../../read/field-walker.ts";
import { withPlainSpaces } from "../../read/text/utf8.ts";
import { findQuotedRequest } from "./access-log.ts";
import { FieldLevel } from "./field-level.ts";
import { Finding } from "./finding.ts";
import { Habits } from "./habits.ts";
import { HeaderLevel } from "./header-level.ts";
import { findPriority } from "./priority.ts";
import { ShapeSet } from "./shape-set.ts";
import { LIBRDKAFKA, REDIS, SHAPES } from "./shapes.ts";
import { findStrayLevel } from "./stray-level.ts";

const redis = new ShapeSet([REDIS]);
const kafka = new ShapeSet([LIBRDKAFKA]);
const shapes = new ShapeSet(SHAPES);
const YEAR_STARTS = byteSet("12");

/** Finds the level that a line states: in a field, else in its header, else as the status of a request. */
export class Detector {
  readonly finding = new Finding();
  readonly habits = new Habits();
  private readonly fields = new FieldLevel(this.finding);
  private readonly header = new HeaderLevel(this.finding, this.fields, this.habits);

  /** Fills in `finding`, whose offsets are those of `bytes` if the line starts at 0. `line` is its place in its stream. */
  detect(bytes: Uint8Array, lineStart: number, end: number, line: number): boolean {
    const start = skipBlanks(bytes, lineStart, end);
    if (start === end) return false;
    const isJson = bytes[start] === OPEN_BRACE && isJsonAt(bytes, start, end);
    if (isJson && this.fields.find(bytes, start, end)) return true;
    this.habits.startLine(line);
    const isFound = isJson
      ? this.inMessageField(bytes)
      : this.inText(bytes, start, end) || this.inCopiedText(bytes, lineStart, end) || this.astray(bytes, start, end);
    if (isFound) this.habits.endLineWithLevel();
    return isFound;
  }

  private inText(bytes: Uint8Array, start: number, end: number): boolean {
    const { finding } = this;
    return (
      findPriority(bytes, start, end, finding) ||
      (bytes[start] === PERCENT && kafka.find(bytes, start, end, finding)) ||
      (startsWithProcessId(bytes, start, end) && redis.find(bytes, start, end, finding)) ||
      this.header.find(bytes, start, end) ||
      findQuotedRequest(bytes, start, end, finding) ||
      shapes.find(bytes, start, end, finding)
    );
  }

  /** A line with no time is more likely the rest of another line's message. */
  private astray(bytes: Uint8Array, start: number, end: number): boolean {
    const { habits } = this;
    return this.header.sawTime && habits.mayHaveStray && findStrayLevel(bytes, start, end, habits, this.finding);
  }

  private inCopiedText(bytes: Uint8Array, start: number, end: number): boolean {
    const respaced = withPlainSpaces(bytes, start, end);
    return respaced !== undefined && this.header.find(respaced, 0, respaced.length);
  }

  /** A shipper may put another logger's whole line in the message field. Only its year or bracket shows that. */
  private inMessageField(bytes: Uint8Array): boolean {
    const { messageStart: start, messageEnd: end } = this.fields;
    const hasYear = YEAR_STARTS[bytes[start]!] === 1 && skipDigits(bytes, start, end) === start + 4;
    return start < end && (hasYear || bytes[start] === OPEN_BRACKET) && this.header.find(bytes, start, end);
  }
}

/** `7:M ` or `[7] `. */
function startsWithProcessId(bytes: Uint8Array, start: number, end: number): boolean {
  if (bytes[start] === OPEN_BRACKET) return hasText("] ", bytes, skipDigits(bytes, start + 1, end), end);
  const after = skipDigits(bytes, start, end);
  return after > start && bytes[after] === COLON && hasText(" ", bytes, after + 2, end);
}
