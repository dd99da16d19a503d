import { decodeText, encodeText } from "../../model/entries.ts";
import { levelOfSyslogSeverity, type StandardLevel, standardSynonym } from "../../model/levels.ts";
import { findByte, LF } from "../../read/ascii.ts";
import { TWO_LINE_HEADER } from "../../read/level-words.ts";
import { levelOfStatus } from "./access-log.ts";
import type { Finding } from "./finding.ts";

/** A way of stating a level that the general reading of a header cannot know. */
export interface Shape {
  name: string;
  /** Its last part is its only group, which holds the level. */
  pattern: RegExp;
  level(text: string): StandardLevel | undefined;
  /** A test checks that the sample gets its level. */
  sample: readonly [line: string, level: StandardLevel];
}

const REDIS_MARKS: Readonly<Record<string, StandardLevel>> = { ".": "DEBUG", "-": "TRACE", "*": "INFO", "#": "WARN" };
const METHOD = "(?:GET|HEAD|POST|PUT|DELETE|PATCH|OPTIONS|CONNECT)";
const status = (text: string): StandardLevel | undefined => levelOfStatus(Number(text));

/** Its messages often start with a word such as `WARNING`, so it is tried before the header is read. */
export const REDIS: Shape = {
  name: "Redis",
  pattern: /^(?:\d+:[A-Z]|\[\d+\]) \d\d? \w{3} (?:\d{4} )?[\d:.]{8,} ([.*#-])(?= )/,
  level: (mark) => REDIS_MARKS[mark],
  sample: ["7:M 15 Jan 2026 09:30:00.001 * FAIL message received", "INFO"],
};

export const SHAPES: readonly Shape[] = [
  {
    name: "PHP and Go errors",
    pattern: /(?:^|\bPHP )((?:[Ff]atal|Parse|Recoverable fatal) error|Warning|Notice|Deprecated)(?=: )/,
    level: (text) => (text.endsWith("error") ? "FATAL" : (standardSynonym(text) ?? "WARN")),
    sample: ["[15-Jan-2026 09:30:00 UTC] PHP Fatal error:  Uncaught TypeError", "FATAL"],
  },
  {
    name: "java.util.logging",
    pattern: new RegExp(`${TWO_LINE_HEADER.source.slice(0, -1)}\\n([A-Z]+)(?=: )`),
    level: standardSynonym,
    sample: ["Jan 15, 2026 9:30:00 AM shop.Cart add\nSEVERE: no stock", "ERROR"],
  },
  {
    name: "MySQL system messages",
    pattern: /\d \[(System)(?=\] \[MY-)/,
    level: () => "INFO",
    sample: ["2026-01-15T09:30:00.000001Z 0 [System] [MY-010931] [Server] ready for connections", "INFO"],
  },
  {
    name: "Cisco IOS",
    pattern: /%[A-Z][A-Z\d_]*(?:-[A-Z][A-Z\d_]*)?-([0-7])(?=-[A-Z\d_]+:)/,
    level: (digit) => levelOfSyslogSeverity(Number(digit)),
    sample: ["*Jan 15 09:30:00.001: %LINK-3-UPDOWN: Interface Gi0/1, changed state to down", "ERROR"],
  },
  {
    name: "HAProxy",
    pattern: / -?\d+\/-?\d+\/-?\d+\/-?\d+\/\+?\d+ (\d{3})(?= )/,
    level: status,
    sample: [
      '192.0.2.1:4100 [15/Jan/2026:09:30:00.001] web app/a 0/0/1/-1/30 503 212 - - SC-- "GET / HTTP/1.1"',
      "ERROR",
    ],
  },
  {
    name: "AWS load balancers",
    pattern: new RegExp(` (\\d{3})(?= (?:\\d{3}|-) \\d+ \\d+ "${METHOD} )`),
    level: status,
    sample: [
      'h2 2026-01-15T09:30:00.1Z app/lb 192.0.2.1:4100 - -1 -1 -1 503 - 34 366 "GET https://a/ HTTP/2.0"',
      "ERROR",
    ],
  },
  {
    name: "IIS",
    pattern: new RegExp(
      `^[\\d-]{10} [\\d:]{8} (?:\\S+ ){1,3}${METHOD} /\\S* (?:\\S+ ){2,9}(\\d{3})(?= \\d+ \\d+(?: \\d+){1,3}$)`,
    ),
    level: status,
    sample: ["2026-01-15 09:30:00 192.0.2.9 GET /cart - 443 - 192.0.2.1 curl/8 - 404 0 2 15", "WARN"],
  },
  {
    name: "Squid",
    pattern: / (?:TCP|UDP|NONE|TAG)[A-Z_]*\/(\d{3})(?= )/,
    level: status,
    sample: ["1768469400.001     12 192.0.2.1 TCP_DENIED/403 3900 GET http://a/ - HIER_NONE/- text/html", "WARN"],
  },
  {
    name: "Gin",
    pattern: /^\[GIN\] [^|]+\| *(\d{3})(?= *\|)/,
    level: status,
    sample: ['[GIN] 2026/01/15 - 09:30:00 | 500 |   1.2ms |  192.0.2.1 | GET  "/cart"', "ERROR"],
  },
  {
    name: "A bare request and its status",
    pattern: new RegExp(`(?:^|[\\d\\]:Z-] )${METHOD} +/\\S*(?: HTTP/[\\d.]+)? +(?:- )?(\\d{3})(?= (?!ms)|$)`),
    level: status,
    sample: ["GET /cart 404 1.532 ms - 143", "WARN"],
  },
];

/** Enough for a request with a long URL. */
const LOOK_BYTES = 2048;

export function findShape(
  shapes: readonly Shape[],
  bytes: Uint8Array,
  start: number,
  end: number,
  finding: Finding,
): boolean {
  const limit = Math.min(end, start + LOOK_BYTES);
  const secondLine = findByte(LF, bytes, start, limit) + 1;
  const text = decodeText(bytes, start, Math.min(limit, secondLine + "WARNING: ".length));
  for (const { pattern, level: levelOf } of shapes) {
    const match = pattern.exec(text);
    const level = match && levelOf(match[1]!);
    if (!level) continue;
    const to = start + encodeText(text.slice(0, match.index + match[0].length)).length;
    return finding.set(level, levelOf === status ? "status" : "header", to - match[1]!.length, to);
  }
  return false;
}
