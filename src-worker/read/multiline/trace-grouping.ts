import { decodeText } from "../../model/entries.ts";
import {
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  EQUALS,
  findByte,
  isDigit,
  isUpper,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  SPACE,
  skipBlanks,
  skipLetters,
  skipSet,
  TAB,
} from "../ascii.ts";
import type { BatchBuffer } from "../batch-buffer.ts";
import { KEY_BYTES } from "../field-walker.ts";
import { isLevelWord, TWO_LINE_HEADER } from "../level-words.ts";
import { Stamp } from "../time/stamp.ts";
import { TimeFinder } from "../time/time-finder.ts";
import type { Grouping } from "./joiner.ts";
import { type TraceRole, traceRole } from "./trace-lines.ts";

/** The most lines that an exception's message may have before its first frame. */
const MAX_MESSAGE_LINES = 50;
/** Lines that a container wrote further apart than this are not one entry. */
const MAX_PAUSE_MS = 5000;
const LOOK_BYTES = 400;

const TROUBLE = /err|warn|fatal|exception|fail|crit|severe|panic|^[EWF]\d{4} |\.[cm]?[jt]s:\d+$/i;
const PYTHON_EXCEPTION = /^[\w.]+(?::|$)/;
const LEAD_IN = /panicked at \S+:$|=[A-Z]+ REPORT====(?: .* ===)?$/;
const CLOSER = /^(?:[}\])]+[;,]?|<\/[\w:.-]+>)\s*$/;

const stamp = new Stamp();

/** Whether a line starts with a time, a level or a `key=value` pair, as only the first line of an entry does. */
function hasHeader(bytes: Uint8Array, start: number, end: number): boolean {
  const text = skipBlanks(bytes, start, end);
  const at = bytes[text] === OPEN_BRACKET ? text + 1 : text;
  if (text === start && (isDigit(bytes[at]!) || bytes[skipSet(KEY_BYTES, bytes, at, end)] === EQUALS)) return true;
  const wordEnd = skipLetters(bytes, at, end);
  const isBracketed = at === start + 1 && at > text && bytes[wordEnd] === CLOSE_BRACKET;
  if (isLevelWord(bytes, at, wordEnd) && (isBracketed || isUpper(bytes[wordEnd - 1]!))) return true;
  return stamp.read(bytes, at, end) && stamp.hasClock;
}

function indentOf(bytes: Uint8Array, start: number): number {
  let width = 0;
  for (let at = start; bytes[at] === SPACE || bytes[at] === TAB; at++) width += bytes[at] === TAB ? 4 : 1;
  return width;
}

function firstLine({ text: { bytes }, starts, ends }: BatchBuffer, index: number): string {
  const start = starts[index]!;
  return decodeText(bytes, start, findByte(LF, bytes, start, Math.min(ends[index]!, start + LOOK_BYTES)));
}

/** Whether an entry is only a heading so far, and has its message on the next line. */
function isLeadIn(entries: BatchBuffer, index: number): boolean {
  const last = entries.text.bytes[entries.ends[index]! - 1];
  return (last === COLON || last === EQUALS) && LEAD_IN.test(firstLine(entries, index));
}

/**
 * Joins stack traces and indented lines to their entry, and leaves every other line an entry of its own. A line that
 * only a later frame could show to be part of a trace stays a separate, open entry until that frame comes.
 */
export class TraceGrouping implements Grouping {
  open = 0;
  /** How far the oldest open entry has come: one line, several, an exception that awaits frames, or frames. */
  private state: "single" | "several" | "exception" | "frames" = "single";
  /** A Python traceback has its exception last. */
  private traceback: "none" | "open" | "finished" = "none";
  private lastMs = Number.NaN;
  /** It learns where a stream puts its time, so streams cannot share one. */
  private readonly timeFinder = new TimeFinder();

  place(entries: BatchBuffer): number {
    const { bytes } = entries.text;
    const index = entries.length - 1;
    const start = entries.starts[index]!;
    const end = entries.ends[index]!;
    if (entries.timeMs[index]! - this.lastMs > MAX_PAUSE_MS) this.open = 0;
    this.lastMs = entries.timeMs[index]!;

    // Nothing joins a JSON line, which would stop being JSON.
    if (bytes[start] === OPEN_BRACE) return this.begin(bytes[end - 1] === CLOSE_BRACE ? 0 : 1);
    if (!hasHeader(bytes, start, end)) return this.placeHeadless(entries, index);
    const mayBeSecondLine =
      this.open === 1 && isUpper(bytes[start]!) && bytes[skipLetters(bytes, start, end)] === COLON;
    return mayBeSecondLine && this.state === "single" && TWO_LINE_HEADER.test(firstLine(entries, index - 1))
      ? this.joinAll("several")
      : this.begin(1);
  }

  private placeHeadless(entries: BatchBuffer, index: number): number {
    const line = firstLine(entries, index);
    const role = traceRole(line);
    const { open, state } = this;
    if (role === "frame" || role === "traceback" || role === "link") return this.placeInTrace(role);
    if (open === 0 || role === "crash") return this.beginWith(role);
    const indent = indentOf(entries.text.bytes, entries.starts[index]!);
    if (indent > 0) return this.placeIndented(entries, index, indent);
    if (state === "frames" && this.traceback === "open" && PYTHON_EXCEPTION.test(line)) {
      this.traceback = "finished";
      return this.joinAll("exception");
    }
    if (role === "tail" && (state === "frames" || state === "exception")) return this.joinAll(state);
    if (open === 1 && isLeadIn(entries, index - 1)) return this.joinAll("exception");
    if (open === 1 && state !== "single" && CLOSER.test(line)) {
      const closesJson = entries.text.bytes[entries.starts[index - 1]!] === OPEN_BRACE;
      this.open = closesJson ? 0 : 1;
      return 1;
    }
    if (role === "call") return this.holdForFrame(state === "single" ? 1 : open);
    return state === "frames" ? this.beginWith(role) : this.placeBeforeFrames(entries, index - open, role);
  }

  private placeInTrace(role: "frame" | "traceback" | "link"): number {
    // One traceback straight after another is a new failure.
    if (role === "traceback" && this.traceback === "finished" && this.open === 1) this.open = 0;
    if (this.open === 0) this.traceback = "none";
    if (role === "frame") return this.joinAll("frames");
    // Only the lines between a trace and its next part are taken in: they are the rest of an exception's message.
    const isAfterTrace = role === "link" && (this.state === "exception" || this.state === "frames");
    if (!isAfterTrace) this.open = Math.min(this.open, 1);
    this.traceback = role === "traceback" ? "open" : "none";
    return this.joinAll("exception");
  }

  /** An exception, or a line of its message, belongs to an entry that reports trouble and not to just any line. */
  private placeBeforeFrames(entries: BatchBuffer, anchor: number, role: TraceRole | undefined): number {
    const isAfterException = this.state === "exception";
    const isTroubled = isAfterException || TROUBLE.test(firstLine(entries, anchor));
    if (role === "exception" && this.open === 1) {
      const isLogged = hasHeader(entries.text.bytes, entries.starts[anchor]!, entries.ends[anchor]!);
      if (isTroubled || isLogged) return this.joinAll("exception");
    }
    const isAnotherException = isAfterException && (role === "exception" || role === "error");
    const mayGoOn = isTroubled && !isAnotherException && !this.sharesLateHeader(entries, anchor);
    return mayGoOn ? this.holdForFrame(this.open) : this.beginWith(role);
  }

  /** Whether the newest line, like the entry at `anchor`, has its time after a name: `[api] 7 - 09:30:00 WARN`. */
  private sharesLateHeader({ text: { bytes }, starts, ends, length }: BatchBuffer, anchor: number): boolean {
    const hasTime = (index: number): boolean => this.timeFinder.find(bytes, starts[index]!, ends[index]!);
    return !hasHeader(bytes, starts[anchor]!, ends[anchor]!) && hasTime(anchor) && hasTime(length - 1);
  }

  private placeIndented(entries: BatchBuffer, index: number, indent: number): number {
    const isDeeper = indent > Math.max(1, indentOf(entries.text.bytes, entries.starts[index - 1]!));
    const isInJson = entries.text.bytes[entries.starts[index - 1]!] === OPEN_BRACE;
    if (!isDeeper && !isInJson && this.state !== "frames") return this.begin(1);
    if (this.open === 1 && this.state === "single") this.state = "several";
    return 1;
  }

  private begin(open: number): 0 {
    this.open = open;
    this.state = "single";
    this.traceback = "none";
    return 0;
  }

  private beginWith(role: TraceRole | undefined): 0 {
    this.begin(1);
    if (role === "crash" || role === "exception" || role === "error") this.state = "exception";
    return 0;
  }

  private joinAll(state: TraceGrouping["state"]): number {
    const reach = this.open;
    this.open = 1;
    this.state = state;
    return reach;
  }

  /** Keeps the line apart for now, with `earlier` entries open before it. */
  private holdForFrame(earlier: number): 0 {
    if (earlier > MAX_MESSAGE_LINES) return this.begin(1);
    this.open = earlier + 1;
    return 0;
  }
}
