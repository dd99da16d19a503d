/** Most severe first. Any other text is a custom level. */
export const STANDARD_LEVELS = ["FATAL", "CRITICAL", "ERROR", "WARN", "INFO", "DEBUG", "TRACE", "UNKNOWN"] as const;
export type StandardLevel = (typeof STANDARD_LEVELS)[number];

/** The lower-case words that loggers write for each level. */
export const LEVEL_WORDS: Readonly<Record<Exclude<StandardLevel, "UNKNOWN">, readonly string[]>> = {
  FATAL: ["fatal", "ftl", "fata", "emerg", "emergency", "panic"],
  CRITICAL: ["critical", "crit", "crt", "alert", "dpanic"],
  ERROR: ["error", "err", "eror", "erro", "severe", "fail"],
  WARN: ["warn", "warning", "wrn"],
  INFO: ["info", "inf", "information", "informational", "notice", "note", "config"],
  DEBUG: ["debug", "dbg", "dbug", "debu", "fine"],
  TRACE: ["trace", "trc", "trce", "trac", "verbose", "vrb", "finer", "finest", "silly"],
};

const LEVEL_BY_WORD: ReadonlyMap<string, StandardLevel> = new Map(
  Object.entries(LEVEL_WORDS).flatMap(([level, words]) => words.map((word) => [word, level as StandardLevel])),
).set("unknown", "UNKNOWN");

/** The standard level that a word means, in any letter case. */
export function standardSynonym(level: string): StandardLevel | undefined {
  return LEVEL_BY_WORD.get(level.toLowerCase());
}

/** What "next error", the failed count and sampling treat as an error. */
export function isErrorLevel(level: string): boolean {
  const standard = standardSynonym(level);
  return standard === "ERROR" || standard === "CRITICAL" || standard === "FATAL";
}

/** Sorts most severe first, with custom levels that have no synonym last. */
export function levelRank(level: string): number {
  const standard = standardSynonym(level);
  return standard === undefined ? STANDARD_LEVELS.length : STANDARD_LEVELS.indexOf(standard);
}

/** The code of each standard level, the same in every `LevelColumn`. */
export const LEVEL_CODE = Object.fromEntries(STANDARD_LEVELS.map((level, code) => [level, code])) as Readonly<
  Record<StandardLevel, number>
>;

/** A level per entry: `names[codes[i]]`. `names` starts with the standard levels, and custom ones follow. */
export interface LevelColumn {
  codes: Uint16Array;
  names: readonly string[];
}

const SYSLOG_LEVELS = ["FATAL", "CRITICAL", "CRITICAL", "ERROR", "WARN", "INFO", "INFO", "DEBUG"] as const;
const ASCENDING_LEVELS = ["TRACE", "DEBUG", "INFO", "WARN", "ERROR", "FATAL"] as const;

/** Syslog's 0 to 7. */
export function levelOfSyslogSeverity(severity: number): StandardLevel | undefined {
  return SYSLOG_LEVELS[severity];
}

/** OpenTelemetry's 1 to 24. */
export function levelOfSeverityNumber(number: number): StandardLevel | undefined {
  return ASCENDING_LEVELS[Math.ceil(number / 4) - 1];
}

/** The 10 to 60 of pino and Bunyan. A custom level between two belongs to the lower. */
export function levelOfPinoNumber(number: number): StandardLevel | undefined {
  return number <= 60 ? ASCENDING_LEVELS[Math.floor(number / 10) - 1] : undefined;
}

export function unknownLevels(length: number): LevelColumn {
  return { names: STANDARD_LEVELS, codes: new Uint16Array(length).fill(LEVEL_CODE.UNKNOWN) };
}

/** How one line came by its level, for the wizard's preview and the detail panel. */
export interface SeverityTrace {
  /** The line as the rules saw it, without ANSI sequences. */
  text: string;
  /** The index of the extraction rule that yielded a value. */
  extractRule: number | null;
  /** UTF-16 offsets of the text that it matched. */
  match: { from: number; to: number } | null;
  extracted: string | null;
  remapRule: number | null;
  level: string;
  /** One sentence for people: `Rule 1 (auto) read "warning" from the JSON key level.` */
  reason: string;
}
