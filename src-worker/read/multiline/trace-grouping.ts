import { decodeText } from "../../model/entries.ts";
import {
  CLOSE_BRACE,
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
import type { Grouping } from "./joiner.ts";
import { traceRole } from "./trace-lines.ts";

/** The most lines that an exception's message may have before its first frame. */
const MAX_MESSAGE_LINES = 50;
/** Lines that a container wrote further apart than this are not one entry. */
const MAX_PAUSE_MS = 5000;
const LOOK_BYTES = 400;

const TROUBLE = /err|warn|fatal|exception|fail|crit|severe|panic|^[EWF]\d{4} |\.[cm]?[jt]s:\d+$/i;
const PYTHON_EXCEPTION = /^[\w.]+(?::|$)/;
const CLOSER = /^(?:[}\])]+[;,]?|<\/[\w:.-]+>)\s*$/;

const stamp = new Stamp();

/** Whether a line starts with a time, a level or a `key=value` pair, as only the first line of an entry does. */
function hasHeader(bytes: Uint8Array, start: number, end: number): boolean {
  const text = skipBlanks(bytes, start, end);
  const at = bytes[text] === OPEN_BRACKET ? text + 1 : text;
  if (text === start && (isDigit(bytes[at]!) || bytes[skipSet(KEY_BYTES, bytes, at, end)] === EQUALS)) return true;
  const wordEnd = skipLetters(bytes, at, end);
  if (isLevelWord(bytes, at, wordEnd) && isUpper(bytes[wordEnd - 1]!)) return true;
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
    // One traceback straight after another is a new failure.
    if (role === "traceback" && this.traceback === "finished" && this.open === 1) this.open = 0;
    const { open, state, traceback } = this;
    const indent = indentOf(entries.text.bytes, entries.starts[index]!);
    if (open === 0 || role === "crash") this.begin(1);

    if (role === "frame") return Math.min(open, this.joinAll("frames"));
    if (role === "traceback" || role === "link") {
      this.traceback = role === "traceback" ? "open" : "none";
      // Lines between a trace and its next part are the rest of an exception's message.
      if (role === "traceback" || state === "single" || state === "several") this.open = 1;
      return Math.min(open, this.joinAll("exception"));
    }
    if (open === 0 || role === "crash") {
      if (role === "crash" || role === "exception" || role === "error") this.state = "exception";
      return 0;
    }
    if (indent > 0) return this.placeIndented(entries, index, indent);
    if (traceback === "open" && state === "frames" && PYTHON_EXCEPTION.test(line)) {
      this.traceback = "finished";
      return this.joinAll("exception");
    }
    if (role === "tail" && state === "frames") return this.joinAll("frames");
    if (open === 1 && state !== "single" && CLOSER.test(line)) {
      const closesJson = entries.text.bytes[entries.starts[index - 1]!] === OPEN_BRACE;
      this.open = closesJson ? 0 : 1;
      return 1;
    }
    if (role === "call") return this.holdForFrame(state === "single" && open > 1 ? 1 : open);

    const anchor = index - open;
    const isTroubled = state !== "frames" && (state === "exception" || TROUBLE.test(firstLine(entries, anchor)));
    if (role === "exception" && open === 1 && state !== "frames") {
      if (isTroubled || hasHeader(entries.text.bytes, entries.starts[anchor]!, entries.ends[anchor]!)) {
        return this.joinAll("exception");
      }
    }
    const isException = role === "exception" || role === "error";
    if (isTroubled && !(isException && state === "exception")) return this.holdForFrame(open);
    this.begin(1);
    if (isException) this.state = "exception";
    return 0;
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
