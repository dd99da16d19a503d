import { LEVEL_WORDS, levelOfPinoNumber, levelOfSyslogSeverity } from "../../../model/levels.ts";
import { levelOfStatus } from "../../../read/scan/level/access-log.ts";
import type { SqlBuilder } from "../builder.ts";
import { constant, type Sql, when } from "../syntax.ts";
import { JSON_STRING, jsonMembers } from "../values/json.ts";
import { firstNonEmpty, lookUp, numberTable, openTelemetryLevel, synonymOf } from "./words.ts";

/**
 * The shapes of `auto` that one line settles by itself. Where the full detector would weigh a word against the stream's
 * other lines, this finds no level.
 */

const r = String.raw;

const LEVEL_KEYS =
  "level Level LEVEL lvl loglevel logLevel LogLevel log_level log.level levelname level_name @level @l";
const SEVERITY_KEYS = "severity Severity severityText SeverityText severity_text";

const WORDS = Object.values(LEVEL_WORDS)
  .flat()
  .filter((word) => word !== "config");
const CAPITALS = WORDS.join("|").toUpperCase();
const ANY_CASE = `(?i:${WORDS.join("|")})`;
/** Times, ids, bracketed groups and separators, none of which is a word of a message. */
const HEADER_TOKEN = r`\[[^\]\n]*\]:?[ \t]*|(?:[^\s"=\[{]*\d[^\s"=\[]*|[-|]+|Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec|UTC|[A-Z]{2,3}T|[AP]M)[ \t]+`;
const HEADER = r`^\s*(?:${HEADER_TOKEN})*?`;
const SYSLOG_LEVELS = numberTable(7, levelOfSyslogSeverity);
const LETTERS = { F: "FATAL", E: "ERROR", W: "WARN", I: "INFO", D: "DEBUG", V: "TRACE" };

interface Shape {
  /** Of its groups, exactly one takes part in a match. */
  pattern: string;
  level(group: Sql): Sql;
}

const LINE_SHAPES: readonly Shape[] = [
  {
    // Syslog's priority.
    pattern: r`^<(\d\d?|1[0-8]\d|19[01])>`,
    level: (priority) => lookUp(`ifNull(toString(toUInt8OrNull(${priority}) % 8), '')`, SYSLOG_LEVELS),
  },
  {
    // klog, and Android's logcat.
    pattern: r`^(?:([FEWI])\d{4} \d\d:\d\d:\d\d|\d\d-\d\d [\d:.]{12} +\d+ +\d+ ([FEWIDV]) )`,
    level: (letter) => lookUp(letter, LETTERS),
  },
  {
    pattern: `${HEADER}(?:${[
      r`(${CAPITALS})(?:[ \t:\[|]|$)`,
      r`\[(?:[\d:.]{8,} )? *(${ANY_CASE}) *\]`,
      r`\[\w+:(${ANY_CASE})\]`,
      r`(${ANY_CASE})\t`,
      r`[\w.]+ - (${CAPITALS}) - `,
      r`\w+\.(${CAPITALS}): `,
      r`[DIWEF], \[[^\]]*\] +(${CAPITALS}) -- `,
      r`(?:[\w.@/-]+=(?:${JSON_STRING}|[^\s"]*) +)*?(?:level|lvl|severity)="?(${ANY_CASE})"?(?:\s|$)`,
    ].join("|")})|^(trce|dbug|info|warn|fail|crit|error|warning|fatal|panic): `,
    level: synonymOf,
  },
  {
    // PostgreSQL's plain messages.
    pattern: `${HEADER}(LOG):  `,
    level: (word) => lookUp(word, { LOG: "INFO" }),
  },
  {
    // An access log's quoted request, and then its status.
    pattern: r`^[^"]*\] "(?:[^"\\]|\\.)*" ([1-5])\d\d(?:\s|$)`,
    level: (digit) =>
      lookUp(
        digit,
        numberTable(5, (hundreds) => levelOfStatus(hundreds * 100)),
      ),
  },
];

function jsonLevel(sql: SqlBuilder, text: Sql): Sql {
  const members = jsonMembers(sql, text);
  const raw = (keys: string): Sql => {
    const isWanted = sql.lambda((pair) => `${pair}.1 IN (${keys.split(" ").map(constant).join(", ")})`);
    return `tupleElement(arrayFirst(${isWanted}, ${members}), 2)`;
  };
  const scalar = (keys: string): Sql => sql.share(`replaceAll(${raw(keys)}, '"', '')`);
  const tens = numberTable(60, (number) => (number % 10 === 0 ? levelOfPinoNumber(number) : undefined));
  return firstNonEmpty(sql, [
    synonymOf(scalar(LEVEL_KEYS)),
    synonymOf(scalar(SEVERITY_KEYS)),
    lookUp(scalar(LEVEL_KEYS), tens),
    openTelemetryLevel(scalar("severityNumber SeverityNumber severity_number")),
    lookUp(scalar("PRIORITY"), SYSLOG_LEVELS),
    synonymOf(`JSONExtractString(${raw("log")}, 'level')`),
    // Serilog leaves out the level of an event that is only information.
    when(`notEmpty(${raw("@mt")}) AND empty(${raw("@l")})`, "'INFO'", "''"),
  ]);
}

/** A standard level, or empty. */
export function autoLevel(sql: SqlBuilder, text: Sql): Sql {
  const inLine = LINE_SHAPES.map(({ pattern, level }) =>
    level(`arrayStringConcat(extractGroups(${text}, ${sql.bind(pattern)}))`),
  );
  return sql.share(when(`startsWith(trimLeft(${text}), '{')`, jsonLevel(sql, text), firstNonEmpty(sql, inLine)));
}
