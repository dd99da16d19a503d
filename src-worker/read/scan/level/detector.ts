import {
  IN_HEADER,
  IN_TEXT,
  IS_BARE,
  IS_NAME,
  IS_WEAK,
  LEVEL_MASK,
  LEVEL_WORDS_AT,
  STYLE_SHIFT,
} from "../../../kernels/contract.ts";
import { kernels } from "../../../kernels/kernels.ts";
import { decodeText, type EntryBatch, encodeText } from "../../../model/entries.ts";
import { LEVEL_CODE, STANDARD_LEVELS, type StandardLevel } from "../../../model/levels.ts";
import {
  byteSet,
  hasText,
  isDigit,
  isLower,
  isUpper,
  OPEN_BRACE,
  OPEN_BRACKET,
  skipBlanks,
  skipDigits,
  wholeNumber,
} from "../../ascii.ts";
import { isJsonAt, isPairAt, textAt } from "../../field-walker.ts";
import { withPlainSpaces } from "../../text/utf8.ts";
import { LayoutReader, Patience } from "../layout-reader.ts";
import type { Layout } from "../layouts/layout.ts";
import { findQuotedRequest, levelOfStatus, startsAsCommonLog } from "./access-log.ts";
import { FieldLevel, shareLevelKeys } from "./field-level.ts";
import { Finding } from "./finding.ts";
import { Habits } from "./habits.ts";
import { HeaderLevel, placeOf } from "./header-level.ts";
import { findPriority } from "./priority.ts";
import { ShapeSet } from "./shape-set.ts";
import { SHAPES } from "./shapes.ts";
import { findStrayLevel } from "./stray-level.ts";
import { HEADER_WORDS, LETTER_LEVELS } from "./vocabulary.ts";

const shapes = new ShapeSet(SHAPES);
const YEAR_STARTS = byteSet("12");

/** Finds the level that a line states: in a field, else in its header, else as the status of a request. */
export class Detector {
  readonly finding = new Finding();
  readonly habits = new Habits();
  private readonly fields = new FieldLevel(this.finding);
  private readonly header = new HeaderLevel(this.finding, this.fields, this.habits);

  private readonly layouts: LayoutReader;
  private readonly patience = new Patience();

  constructor(ownLayouts?: readonly Layout[]) {
    this.layouts = new LayoutReader(ownLayouts);
  }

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

  /** Has a kernel read the levels that stand in the commonest places. It gives each entry a number, or `UNSURE`. */
  survey(batch: EntryBatch): Int32Array | undefined {
    if (this.layouts.hasOwn || !kernels?.loadEntries(batch)) return undefined;
    shareLevelKeys(kernels);
    HEADER_WORDS.shareWith(kernels, LEVEL_WORDS_AT, (word) => {
      if (word.kind !== "level" || word.strength === "habit") return 0;
      return (
        (LEVEL_CODE[word.level] + 1) | (word.strength === "name" ? IS_NAME : word.strength === "weak" ? IS_WEAK : 0)
      );
    });
    kernels.run.findLevels(batch.length);
    return kernels.results;
  }

  /** Learns from an entry that the survey was sure of, as `detect` would, and gives its index in `STANDARD_LEVELS`. */
  takeSurveyed(found: number, line: number): number {
    const index = (found & LEVEL_MASK) - 1;
    if ((found & IN_TEXT) === 0) return index;
    const { habits } = this;
    habits.startLine(line);
    if (found & IN_HEADER)
      habits.accepts(
        placeOf(0, 0, found >> STYLE_SHIFT, (found & IS_BARE) !== 0, true),
        STANDARD_LEVELS[index]!,
        "sure",
      );
    habits.endLineWithLevel();
    return index;
  }

  /** Whether the line's own header names a level. A stream's habits count only once `detect` has shown it lines. */
  inHeader(bytes: Uint8Array, start: number, end: number): boolean {
    return this.header.find(bytes, start, end) && this.finding.place === "header";
  }

  isLeadingCapitals(bytes: Uint8Array, start: number, end: number): boolean {
    const { finding } = this;
    return this.inHeader(bytes, start, end) && finding.start <= start + 1 && isUpper(bytes[finding.end - 1]!);
  }

  /** A layout's `<level>`, or else its `<status>`. */
  private inLayout(bytes: Uint8Array, start: number, end: number, urgentOnly = false): boolean {
    const { layouts, finding } = this;
    layouts.read(bytes, start, end, urgentOnly);
    if (layouts.layers === 0) return false;
    const { parts } = layouts;
    const written = parts.indexOf("level");
    const index = written < 0 ? parts.indexOf("status") : written;
    if (index < 0) return false;
    const from = parts.starts[index]!;
    const to = parts.ends[index]!;
    const level =
      written < 0
        ? levelOfStatus(wholeNumber(bytes, from, to))
        : levelAt(layouts.layouts[layouts.layers - 1]!, bytes, from, to);
    if (level === undefined) return false;
    return finding.set(level, written < 0 ? "status" : "header", from, to);
  }

  private inText(bytes: Uint8Array, start: number, end: number): boolean {
    const { finding } = this;
    // The two commonest kinds of line with no header are spared the walk through one.
    if (!this.layouts.hasOwn) {
      const isQuick = isDigit(bytes[start]!)
        ? startsAsCommonLog(bytes, start, end) && findQuotedRequest(bytes, start, end, finding)
        : isLower(bytes[start]!) && isPairAt(bytes, start, end) && this.fields.find(bytes, start, end);
      if (isQuick) return true;
    }
    return (
      findPriority(bytes, start, end, finding) ||
      this.inLayout(bytes, start, end, true) ||
      this.header.find(bytes, start, end) ||
      findQuotedRequest(bytes, start, end, finding) ||
      this.inKnownLayout(bytes, start, end) ||
      shapes.find(bytes, start, end, finding)
    );
  }

  private inKnownLayout(bytes: Uint8Array, start: number, end: number): boolean {
    const { habits, patience } = this;
    return patience.lastsTo(habits.line) && patience.note(habits.line, this.inLayout(bytes, start, end));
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

  /** A shipper may put another logger's whole line in the message field. Only how it starts shows that. */
  private inMessageField(bytes: Uint8Array): boolean {
    const { messageStart: start, messageEnd: end } = this.fields;
    if (start >= end) return false;
    const hasYear = YEAR_STARTS[bytes[start]!] === 1 && skipDigits(bytes, start, end) === start + 4;
    if (hasYear || bytes[start] === OPEN_BRACKET)
      return this.header.find(bytes, start, end) || this.inHeldText(bytes, start, end);
    if (bytes[start] === OPEN_BRACE || isPairAt(bytes, start, end)) return this.inHeldText(bytes, start, end);
    const isCapitals = isUpper(bytes[start]!) && !isLower(bytes[start + 1]!);
    // Loggers write their own sentences under `msg`, and no shipper does.
    const isSentence = hasText('msg":', bytes, start - 6, end) || hasText('msg": ', bytes, start - 7, end);
    if (isCapitals && !isSentence && this.isLeadingCapitals(bytes, start, end)) return true;
    return (isCapitals || isDigit(bytes[start]!)) && this.inHeldText(bytes, start, end);
  }

  /** JSON, pairs or a known layout, once the escapes of the field that holds them are resolved. */
  private inHeldText(bytes: Uint8Array, start: number, end: number): boolean {
    const { finding } = this;
    const held = encodeText(textAt(bytes, start, end, true));
    const isStructured = (held[0] === OPEN_BRACE && isJsonAt(held, 0, held.length)) || isPairAt(held, 0, held.length);
    if (!(isStructured ? this.fields.find(held, 0, held.length) : this.inLayout(held, 0, held.length))) return false;
    const written = decodeText(held, finding.start, finding.end);
    // Escapes only make the text longer, so the level stands no earlier than it did.
    let at = start + finding.start;
    while (at < end && !hasText(written, bytes, at, end)) at++;
    return finding.set(
      finding.level,
      finding.place === "status" ? "status" : "header",
      at,
      Math.min(end, at + written.length),
    );
  }
}

function levelAt({ levels }: Layout, bytes: Uint8Array, start: number, end: number): StandardLevel | undefined {
  const word = HEADER_WORDS.find(bytes, start, end);
  if (word?.kind === "level") return word.level;
  return levels ? levels[decodeText(bytes, start, end)] : LETTER_LEVELS.find(bytes, start, end);
}
