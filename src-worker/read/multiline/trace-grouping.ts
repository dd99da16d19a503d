import { decodeText } from "../../model/entries.ts";
import {
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  DOT,
  EQUALS,
  findByte,
  HASH,
  isDigit,
  isUpper,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  SPACE,
  skipBlanks,
  skipDigits,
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
import { mayContinueEntry, RepeatedPrefix } from "./repeated-prefix.ts";
import { isUsualFrame, type TraceRole, traceRole } from "./trace-lines.ts";

/** The most lines that an exception's message may have before its first frame. */
const MAX_MESSAGE_LINES = 50;
/** Lines that a container wrote further apart than this are not one entry. */
const MAX_PAUSE_MS = 5000;
/** The lines of one message are written at once, and there are only so many. */
const MAX_MESSAGE_PAUSE_MS = 100;
const MAX_PLAIN_LINES = 200;
const LOOK_BYTES = 400;

const TROUBLE = /err|warn|fatal|exception|fail|crit|severe|panic|^[EWF]\d{4} |\.[cm]?[jt]s:\d+$/i;
const PYTHON_EXCEPTION = /^[\w.]+(?::|$)/;
const LEAD_IN = /panicked at \S+:$|=[A-Z]+ REPORT====(?: .* ===)?$/;
const CLOSER = /^(?:[}\])]+[;,]?|<\/[\w:.-]+>)\s*$/;
/** A level that a header states, or a colon that announces more. */
const WANTS_MORE =
  /\b(?:ERROR|FATAL|CRITICAL|SEVERE|WARN(?:ING)?)\b|[<[](?:[Ee]rror|[Ff]atal|[Ww]arn(?:ing)?|ERR|WRN|FTL)[>\]]|:\s*$/;
const OWN_LEVEL = /^\W?(?:TRACE|DEBUG|INFO|WARN(?:ING)?|ERROR|FATAL|CRITICAL)\b|\b(?:level|lvl)=/;
/** Lambda writes these between a function's own lines. */
const PLATFORM_LINE = /^(?:START|END|REPORT) RequestId: /;
const POSTGRES_PART = /^(?:DETAIL|HINT|QUERY|CONTEXT|LOCATION|STATEMENT|BACKTRACE): {2}/;
/** Whatever .NET's console logger indents below this is the message. */
const DOTNET_HEADER = /\b(?:trce|dbug|info|warn|fail|crit): \S+\[\d+\]$/;
const RAILS_TAG = /^\[[^\]\s]{4,}\]/;
const SLOW_QUERY_START = /^# (?:Time: \d|User@Host: )/;
const MYSQL_BANNER = /, Version: .* started with:$/;

const stamp = new Stamp();

/** Whether a line starts with a time, a level or a `key=value` pair, as only the first line of an entry does. */
function hasHeader(bytes: Uint8Array, start: number, end: number): boolean {
  const text = skipBlanks(bytes, start, end);
  const at = bytes[text] === OPEN_BRACKET ? text + 1 : text;
  const isNumbered = isDigit(bytes[at]!);
  // `3. ` is an item of a list, or a frame.
  const isItem =
    isNumbered && (bytes[at + 2] === SPACE || bytes[at + 3] === SPACE) && bytes[skipDigits(bytes, at, end)] === DOT;
  if (text === start && !isItem && (isNumbered || bytes[skipSet(KEY_BYTES, bytes, at, end)] === EQUALS)) return true;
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
 * Joins stack traces, indented lines and the rest of a message to their entry, and leaves every other line apart. A line that
 * only a later frame could show to be part of a trace stays a separate, open entry until that frame comes.
 */
export class TraceGrouping implements Grouping {
  open = 0;
  /** How far the oldest open entry has come: one line, several, an exception that awaits frames, or frames. */
  private state: "single" | "several" | "exception" | "frames" | "slow query" = "single";
  /** How many lines have joined it for no other reason than that they have no header. */
  private plainLines = 0;
  /** Its trace stands behind a prefix on each line. */
  private isPrefixed = false;
  private pauseMs = Number.NaN;
  private readonly prefix = new RepeatedPrefix();
  /** A Python traceback has its exception last. */
  private traceback: "none" | "open" | "finished" = "none";
  private lastMs = Number.NaN;
  /** It learns where a stream puts its time, so streams cannot share one. */
  private timeFinder: TimeFinder | undefined;

  place(entries: BatchBuffer): number {
    const { bytes } = entries.text;
    const index = entries.length - 1;
    const start = entries.starts[index]!;
    const end = entries.ends[index]!;
    this.pauseMs = entries.timeMs[index]! - this.lastMs;
    if (this.pauseMs > MAX_PAUSE_MS) this.open = 0;
    this.lastMs = entries.timeMs[index]!;

    // Nothing joins a JSON line, which would stop being JSON.
    if (bytes[start] === OPEN_BRACE) return this.begin(bytes[end - 1] === CLOSE_BRACE ? 0 : 1);
    if (bytes[start] === OPEN_BRACKET && this.isBehindTag(entries, index)) return this.joinAll("several");
    const reach =
      this.state === "slow query" || bytes[start] === HASH
        ? this.placeInSlowQuery(entries, index)
        : this.prefix.isWorthComparing(bytes, start, end)
          ? this.placeBehindPrefix(entries, index)
          : undefined;
    if (reach !== undefined) return reach;
    if (!hasHeader(bytes, start, end)) return this.placeHeadless(entries, index);
    if (this.traceback === "finished" && this.isRestOfMessage(entries, index)) return this.joinAll("exception");
    if (bytes[start] === SPACE && this.open === 1 && DOTNET_HEADER.test(firstLine(entries, index - 1)))
      return this.joinAll("several");
    const mayBeSecondLine =
      this.open === 1 && isUpper(bytes[start]!) && bytes[skipLetters(bytes, start, end)] === COLON;
    return mayBeSecondLine && this.state === "single" && TWO_LINE_HEADER.test(firstLine(entries, index - 1))
      ? this.joinAll("several")
      : this.begin(1);
  }

  /** MySQL's slow log has comments and then SQL, which may look like anything. `# Time` is left out within a second. */
  private placeInSlowQuery(entries: BatchBuffer, index: number): number | undefined {
    const isWithin = this.state === "slow query" && this.open === 1;
    const line = firstLine(entries, index);
    if (!SLOW_QUERY_START.test(line))
      return isWithin && !MYSQL_BANNER.test(line) ? 1 : isWithin ? this.begin(1) : undefined;
    const { text, starts, ends } = entries;
    const isAfterTime = isWithin && findByte(LF, text.bytes, starts[index - 1]!, ends[index - 1]!) === ends[index - 1];
    if (isAfterTime && line.startsWith("# User")) return 1;
    this.begin(1);
    this.state = "slow query";
    return 0;
  }

  /** Undefined unless the line repeats the start of the open entry, and goes on with it. */
  private placeBehindPrefix(entries: BatchBuffer, index: number): number | undefined {
    const { bytes } = entries.text;
    const start = entries.starts[index]!;
    const end = entries.ends[index]!;
    if (this.open === 0 || bytes[start]! <= SPACE) return undefined;
    const earlier = entries.starts[index - 1]!;
    const text = this.prefix.textStart(bytes, earlier, entries.ends[index - 1]!, start, end);
    if (text < 0 || !(this.isPrefixed || mayContinueEntry(bytes, text, end))) return undefined;
    // Words that two messages share are no prefix. One has a time, a number or a tag.
    if (!/[\d\]|]/.test(decodeText(bytes, start, text))) return undefined;
    // Syslog daemons write a tab as #011.
    const line = decodeText(bytes, text, Math.min(end, text + LOOK_BYTES)).replace(/^(?:#011)+/, "\t");
    if (POSTGRES_PART.test(line) || (line.startsWith("\t") && bytes[text - 2] === CLOSE_BRACKET && !traceRole(line)))
      return this.open === 1 ? this.joinAll("several") : undefined;
    const reach = this.placePrefixedTrace(line, firstLine(entries, index - this.open));
    if (reach === undefined) return undefined;
    this.prefix.noteUse();
    this.isPrefixed = this.state === "frames" || this.state === "exception";
    return reach;
  }

  /** Every line here has a header, so it takes more than for a bare line to join the entry. */
  private placePrefixedTrace(line: string, anchor: string): number | undefined {
    const role = traceRole(line);
    if (role === "frame") {
      const reach = this.placeInTrace(role);
      // Another program's line may have come between the traceback and its heading.
      if (/^\s+File "/.test(line)) this.traceback = "open";
      return reach;
    }
    const isWanted = this.isPrefixed || TROUBLE.test(anchor);
    if (role === "traceback" || role === "link") {
      if (!isWanted) this.open = 0;
      return this.placeInTrace(role);
    }
    if (!this.isPrefixed) {
      const mayAwaitFrames = (role === "exception" || role === "error") && isWanted && this.open === 1;
      return mayAwaitFrames ? this.holdForFrame(1) : undefined;
    }
    if (/^(?:\s|$)/.test(line)) return this.joinAll(this.state);
    if (this.state === "frames" && this.traceback === "open" && PYTHON_EXCEPTION.test(line)) {
      this.traceback = "finished";
      return this.joinAll("exception");
    }
    return role === "tail" || role === "call" ? this.joinAll(this.state) : undefined;
  }

  /** Rails repeats a request's tag, and not the header before it (`F, [time] FATAL -- : `), on each further line of a message. */
  private isBehindTag(entries: BatchBuffer, index: number): boolean {
    if (this.open !== 1 || entries.text.bytes[entries.starts[index - 1]! + 1] !== COMMA) return false;
    const [tag] = RAILS_TAG.exec(firstLine(entries, index)) ?? [];
    return tag !== undefined && firstLine(entries, index - 1).includes(`: ${tag}`);
  }

  /**
   * Where entries start with a time, a line with none belongs to the one before, or else something other than the logger
   * printed it. It is joined where losing it would cost most: after an exception, a level of trouble or a colon.
   */
  private isRestOfMessage(entries: BatchBuffer, index: number): boolean {
    if (this.open !== 1 || this.state === "frames" || this.pauseMs > MAX_MESSAGE_PAUSE_MS) return false;
    if (!hasHeader(entries.text.bytes, entries.starts[index - 1]!, entries.ends[index - 1]!)) return false;
    if (this.hasTime(entries, index) || !this.hasTime(entries, index - 1)) return false;
    const isWanted = this.traceback === "finished" || WANTS_MORE.test(firstLine(entries, index - 1));
    const line = firstLine(entries, index);
    return isWanted && !OWN_LEVEL.test(line) && !PLATFORM_LINE.test(line) && ++this.plainLines <= MAX_PLAIN_LINES;
  }

  private hasTime({ text, starts, ends }: BatchBuffer, index: number): boolean {
    this.timeFinder ??= new TimeFinder();
    return this.timeFinder.find(text.bytes, starts[index]!, ends[index]!);
  }

  private placeHeadless(entries: BatchBuffer, index: number): number {
    if (isUsualFrame(entries.text.bytes, entries.starts[index]!, entries.ends[index]!))
      return this.placeInTrace("frame");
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
    if (
      (role === undefined || (role === "call" && this.traceback === "finished")) &&
      this.isRestOfMessage(entries, index)
    )
      return this.joinAll(state === "single" ? "several" : state);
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
  private sharesLateHeader(entries: BatchBuffer, anchor: number): boolean {
    const { text, starts, ends, length } = entries;
    const isLate = !hasHeader(text.bytes, starts[anchor]!, ends[anchor]!);
    return isLate && this.hasTime(entries, anchor) && this.hasTime(entries, length - 1);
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
    this.plainLines = 0;
    this.isPrefixed = false;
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
