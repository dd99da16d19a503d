import { LEVEL_KEY, LEVEL_KEYS_AT, MAP_KEY, ODD_KEY, SEVERITY_KEY } from "../../../kernels/contract.ts";
import type { Kernels } from "../../../kernels/kernels.ts";
import { decodeText } from "../../../model/entries.ts";
import {
  levelOfPinoNumber,
  levelOfSeverityNumber,
  levelOfSyslogSeverity,
  type StandardLevel,
  standardSynonym,
} from "../../../model/levels.ts";
import {
  APOSTROPHE,
  byteSet,
  closingQuote,
  DASH,
  DIGITS,
  hasText,
  isDigit,
  isUpper,
  LETTERS,
  skipBlanks,
  skipDigits,
  skipSet,
  wholeNumber,
} from "../../ascii.ts";
import { ENVELOPE_KEYS, FieldWalker } from "../../field-walker.ts";
import { WordTable } from "../../word-table.ts";
import { levelOfStatus } from "./access-log.ts";
import type { Finding } from "./finding.ts";
import { HEADER_WORDS, LETTER_LEVELS } from "./vocabulary.ts";

type KeyRole =
  | "level"
  | "severity"
  | "date"
  | "short"
  | "priority"
  | "otel"
  | "python"
  | "name"
  | "envelope"
  | "message"
  | "gelf"
  | "template"
  | "tags"
  | "w3c"
  | "client"
  | "request"
  | "status";

const KEYS = new WordTable<KeyRole>([
  [ENVELOPE_KEYS, "envelope"],
  ["level lvl loglevel loglvl levelname levelstr leveltext leveldisplayname l lv", "level"],
  [
    "severity sev severitytext severityname severitylabel severitylevel logseverity errorseverity syslogseverity entrytype logtype",
    "severity",
  ],
  // Event Viewer translates its column names.
  ["ebene niveau", "severity"],
  ["t", "date"],
  ["s at", "short"],
  ["priority", "priority"],
  ["severitynumber", "otel"],
  ["levelno", "python"],
  ["name label", "name"],
  ["message msg log text textpayload line body", "message"],
  ["shortmessage", "gelf"],
  ["mt i", "template"],
  ["remoteaddr remoteip clientip clientaddr clienthost downstreamremoteaddress", "client"],
  ["request method requestmethod httpmethod", "request"],
  ["status statuscode responsecode downstreamstatus", "status"],
  ["scstatus", "w3c"],
  ["tags", "tags"],
]);

/** What each role is to the kernel. Those with 0 make no difference to a line that has a level key. */
const KERNEL_ROLES: Readonly<Record<KeyRole, number>> = {
  level: LEVEL_KEY,
  severity: SEVERITY_KEY,
  short: ODD_KEY,
  priority: ODD_KEY,
  otel: ODD_KEY,
  python: ODD_KEY,
  tags: ODD_KEY,
  w3c: ODD_KEY,
  envelope: MAP_KEY,
  message: MAP_KEY,
  date: 0,
  name: 0,
  gelf: 0,
  template: 0,
  client: 0,
  request: 0,
  status: 0,
};

export function shareLevelKeys(kernels: Kernels): void {
  KEYS.shareWith(kernels, LEVEL_KEYS_AT, (role) => KERNEL_ROLES[role]);
}

/** When a line has several candidates, the lowest rank wins. A nested one ranks below all that are not. */
const RANK = { level: 0, severity: 1, number: 2, other: 3, nested: 4, none: 99 } as const;
const PYTHON_LEVELS = ["DEBUG", "INFO", "WARN", "ERROR", "CRITICAL"] as const;
const MAX_DEPTH = 3;
const WORD_BYTES = byteSet(LETTERS + DIGITS);
/** What may follow a level within its value: slog's `INFO+2`, or the punctuation around a pair. */
const AFTER_WORD = byteSet("+,;])'");
/** A level in colour codes or brackets, or as the name of a constant such as `LEVEL_WARN`. */
const DECORATED =
  /^((?:\\u001b\[[\d;]*m)+|[[<(]|(?:(?:log|level|loglevel|severity)[_.])+)([a-z]+) *(?:[\]>)]|(?:\\u001b\[[\d;]*m)*)$/i;
const MAX_DECORATED_BYTES = 64;

/** Reads the level field of a JSON object or of `key=value` pairs. No other field's value is looked at. */
export class FieldLevel {
  /** When no level was found: the line's message field, which may hold a whole line of another logger. */
  messageStart = 0;
  messageEnd = 0;

  private readonly fields = new FieldWalker();
  private rank: number = RANK.none;
  /** The current field comes after a `"t": {…}`. */
  private followsDate = false;
  private lineStart = 0;
  private wordStart = 0;
  private wordEnd = 0;

  constructor(private readonly finding: Finding) {}

  find(bytes: Uint8Array, start: number, end: number): boolean {
    const { fields } = this;
    this.rank = RANK.none;
    this.followsDate = false;
    this.lineStart = start;
    let levelDepth = -1;
    let sawMessage = false;
    for (fields.open(bytes, start, end); this.rank > RANK.level && fields.next(); ) {
      // Words between pairs are prose, unless a message was written without quotes.
      if (fields.skippedWords && !sawMessage) break;
      const role = KEYS.find(bytes, fields.keyStart, fields.keyEnd);
      if (role === undefined) continue;
      if (role === "message") sawMessage = true;
      if (!fields.isMap) this.consider(role === "name" && fields.depth === levelDepth ? "level" : role, bytes);
      else if (fields.depth < MAX_DEPTH) {
        const isLevel = role === "level" || role === "severity";
        const isLog = role === "message" && fields.keyEnd - fields.keyStart === 3;
        if (isLevel || isLog || role === "envelope") fields.enter();
        this.followsDate ||= role === "date";
        levelDepth = isLevel ? fields.depth : -1;
      }
    }
    return this.rank !== RANK.none || this.fromWholeLine(bytes, start, end);
  }

  private consider(role: KeyRole, bytes: Uint8Array): void {
    const { isJson, keyStart, keyEnd } = this.fields;
    if (role === "level" || role === "severity") {
      const level = this.word(bytes) ?? this.letter(bytes) ?? this.decorated(bytes);
      if (this.offer(level, RANK[role]) || role === "severity" || !isJson) return;
      const number = this.number(bytes);
      if (number % 10 === 0) this.offer(levelOfPinoNumber(number), RANK.number);
    } else if (role === "otel") this.offer(levelOfSeverityNumber(this.number(bytes)), RANK.number);
    else if (role === "python") this.offer(PYTHON_LEVELS[this.number(bytes) / 10 - 1], RANK.severity);
    else if (role === "priority") {
      // A ticket has a priority too, but journald's key and log4j's value are in capitals.
      if (hasText("PRIORITY", bytes, keyStart, keyEnd))
        this.offer(levelOfSyslogSeverity(this.number(bytes)), RANK.number);
      const level = this.word(bytes);
      if (level && isUpper(bytes[this.wordEnd - 1]!)) this.offer(level, RANK.other);
    } else if (role === "w3c") this.offer(levelOfStatus(this.number(bytes)), RANK.other);
    else if (role === "tags") this.offer(this.levelTag(bytes), RANK.other);
    else if (role === "short") {
      // MongoDB writes `"s":"W"`, and Heroku `at=info`.
      if (!isJson) this.offer(this.word(bytes), RANK.other);
      else if (this.followsDate) this.offer(this.letter(bytes), RANK.level);
    }
  }

  private offer(level: StandardLevel | undefined, topRank: number): boolean {
    const { fields, finding } = this;
    const rank = topRank + (fields.depth > 0 ? RANK.nested : 0);
    if (level === undefined || rank >= this.rank) return false;
    this.rank = rank;
    finding.keyStart = fields.keyStart;
    finding.keyEnd = fields.keyEnd;
    return finding.set(level, fields.isJson ? "json" : "pair", this.wordStart, this.wordEnd);
  }

  /** Finds the value's one word, and tells whether there is nothing else in it. */
  private isOneWord(bytes: Uint8Array): boolean {
    const end = this.fields.valueEnd();
    let { valueStart } = this.fields;
    if (bytes[valueStart] === APOSTROPHE) valueStart++;
    this.wordStart = skipBlanks(bytes, valueStart, end);
    this.wordEnd = skipSet(WORD_BYTES, bytes, this.wordStart, end);
    if (this.wordEnd === end || AFTER_WORD[bytes[this.wordEnd]!]) return true;
    const rest = bytes[this.wordEnd] === DASH ? skipDigits(bytes, this.wordEnd + 1, end) : this.wordEnd;
    return skipBlanks(bytes, rest, end) === end;
  }

  private word(bytes: Uint8Array): StandardLevel | undefined {
    const word = this.isOneWord(bytes) ? HEADER_WORDS.find(bytes, this.wordStart, this.wordEnd) : undefined;
    return word?.kind === "level" && word.strength !== "habit" ? word.level : undefined;
  }

  /** Kibana 7 starts a line with its `type`, and has the level among its tags: `["error","data"]`. */
  private levelTag(bytes: Uint8Array): StandardLevel | undefined {
    const end = this.fields.valueEnd();
    if (!hasText('{"type":"', bytes, this.lineStart, end) || !hasText('["', bytes, this.fields.valueStart, end))
      return undefined;
    for (let at = this.fields.valueStart + 2; at < end; at = this.wordEnd + 3) {
      this.wordStart = at;
      this.wordEnd = closingQuote(bytes, at, end);
      const word = HEADER_WORDS.find(bytes, at, this.wordEnd);
      if (word?.kind === "level" && word.strength !== "habit" && word.strength !== "weak") return word.level;
    }
    return undefined;
  }

  private letter(bytes: Uint8Array): StandardLevel | undefined {
    const isCapital =
      this.isOneWord(bytes) && isUpper(bytes[this.wordStart]!) && !hasText("A", bytes, this.wordStart, this.wordEnd);
    return isCapital ? LETTER_LEVELS.find(bytes, this.wordStart, this.wordEnd) : undefined;
  }

  private decorated(bytes: Uint8Array): StandardLevel | undefined {
    const { valueStart } = this.fields;
    const end = this.fields.valueEnd();
    if (isDigit(bytes[valueStart]!) || end - valueStart > MAX_DECORATED_BYTES) return undefined;
    const [, before = "", word = ""] = DECORATED.exec(decodeText(bytes, valueStart, end)) ?? [];
    this.wordStart = valueStart + before.length;
    this.wordEnd = this.wordStart + word.length;
    return standardSynonym(word);
  }

  /** A whole number of up to three digits, or NaN. */
  private number(bytes: Uint8Array): number {
    this.wordStart = this.fields.valueStart;
    this.wordEnd = this.fields.valueEnd();
    return this.wordEnd - this.wordStart > 3 ? Number.NaN : wholeNumber(bytes, this.wordStart, this.wordEnd);
  }

  /** Levels that only several keys together give: GELF's scale, Serilog's default, an access log's status. */
  private fromWholeLine(bytes: Uint8Array, start: number, end: number): boolean {
    const { fields, finding } = this;
    const seen: Partial<Record<KeyRole, true>> = {};
    this.messageEnd = 0;
    this.messageStart = 0;
    for (fields.open(bytes, start, end); fields.next(); ) {
      const role = KEYS.find(bytes, fields.keyStart, fields.keyEnd);
      if (role === undefined || (role === "template" && !hasText("@", bytes, fields.keyStart, end))) continue;
      seen[role] = true;
      if (role !== "message" || this.messageEnd > 0 || !fields.isJson) continue;
      this.messageStart = fields.valueStart;
      this.messageEnd = fields.valueEnd();
    }
    if (seen.template && !seen.level) return finding.set("INFO", "implied", start, start);
    const wanted = seen.gelf ? "level" : seen.client && seen.request ? "status" : undefined;
    for (fields.open(bytes, start, end); wanted && fields.next(); ) {
      if (KEYS.find(bytes, fields.keyStart, fields.keyEnd) !== wanted) continue;
      const number = this.number(bytes);
      if (wanted === "level") return this.offer(levelOfSyslogSeverity(number), RANK.number);
      const level = levelOfStatus(number);
      if (level) return finding.set(level, "status", this.wordStart, this.wordEnd);
    }
    return false;
  }
}
