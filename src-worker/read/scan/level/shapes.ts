import { levelOfSyslogSeverity, type StandardLevel, standardSynonym } from "../../../model/levels.ts";
import { DIGITS, LETTERS } from "../../ascii.ts";
import { TWO_LINE_HEADER } from "../../level-words.ts";
import { levelOfStatus } from "./access-log.ts";

/** A way of stating a level that the general reading of a header cannot know. */
export interface Shape {
  name: string;
  /** Every such line has one of the first characters right before one of the second. Other lines are not decoded. */
  clue: readonly [first: string, second: string];
  /** Its last part is its only group, which holds the level. */
  pattern: RegExp;
  level(text: string): StandardLevel | undefined;
  /** A test checks that the sample gets its level. */
  sample: readonly [line: string, level: StandardLevel];
}

const METHOD = "(?:GET|HEAD|POST|PUT|DELETE|PATCH|OPTIONS|CONNECT)";
const METHOD_END = ["TDEHS", " "] as const;
const INITIALS: Readonly<Record<string, StandardLevel>> = { E: "ERROR", W: "WARN", I: "INFO" };
const ofInitial = (text: string): StandardLevel | undefined => INITIALS[text[0]!];
const ofSyslogDigit = (digit: string): StandardLevel | undefined => levelOfSyslogSeverity(Number(digit));
export const ofStatus = (text: string): StandardLevel | undefined => levelOfStatus(Number(text));

export const SHAPES: readonly Shape[] = [
  {
    name: "X.Org",
    clue: ["EWI", ")"],
    pattern: /^(?:\[[^\]]+\] |.{0,80}\]: )?\((EE|WW|II)(?=\) )/,
    level: ofInitial,
    sample: ["[    41.007] (WW) no font path", "WARN"],
  },
  {
    name: "An initial after a program's name",
    clue: ["EWI", ")"],
    pattern: /^[A-Z]\w+\(([EWI])(?=\): )/,
    level: ofInitial,
    sample: ["SLF4J(W): two providers are on the class path", "WARN"],
  },
  {
    name: "A message id that ends in its level, as IBM's do",
    clue: [DIGITS, "EWI"],
    // A mail queue's id looks the same, but is hexadecimal.
    pattern: /^(?:.{0,140}?(?:[\d\]:|]| [A-Z]) +)?(?![A-F]+\d)[A-Z]{3,7}\d{3,5}([EWI])(?=:? )/,
    level: ofInitial,
    sample: ["01/15/2026 09:30:00 SHOP0041E The cart is locked", "ERROR"],
  },
  {
    name: "PHP and Go errors",
    clue: ["rged", ":"],
    pattern: /(?:^|\bPHP )((?:[Ff]atal|Parse|Recoverable fatal) error|Warning|Notice|Deprecated)(?=: )/,
    level: (text) => (text.endsWith("error") ? "FATAL" : (standardSynonym(text) ?? "WARN")),
    sample: ["[15-Jan-2026 09:30:00 UTC] PHP Fatal error:  Uncaught TypeError", "FATAL"],
  },
  {
    name: "java.util.logging",
    clue: ["\n", LETTERS],
    pattern: new RegExp(`${TWO_LINE_HEADER.source.slice(0, -1)}\\n([A-Z]+)(?=: )`),
    level: standardSynonym,
    sample: ["Jan 15, 2026 9:30:00 AM shop.Cart add\nSEVERE: no stock", "ERROR"],
  },
  {
    name: "Cisco IOS",
    clue: ["%", LETTERS],
    pattern: /%[A-Z][A-Z\d_]*(?:-[A-Z][A-Z\d_]*)?-([0-7])(?=-[A-Z\d_]+:)/,
    level: ofSyslogDigit,
    sample: ["*Jan 15 09:30:00.001: %LINK-3-UPDOWN: Interface Gi0/1, changed state to down", "ERROR"],
  },
  {
    name: "Huawei and H3C",
    clue: ["%", "%"],
    pattern: /%%\d\d\w+\/([0-7])(?=\/\w)/,
    level: ofSyslogDigit,
    sample: ["Jan 15 2026 09:30:00 core1 %%01IFNET/4/LINK_STATE(l)[0]:The line is down", "WARN"],
  },
  {
    name: "Solaris syslog",
    clue: ["[", "I"],
    pattern: /: \[ID \d+ \w+\.([a-z]+)(?=\])/,
    level: standardSynonym,
    sample: ["Jan 15 09:30:00 db1 sshd[7]: [ID 800047 auth.crit] no host key", "CRITICAL"],
  },
  {
    name: "stunnel",
    clue: ["G", DIGITS],
    pattern: /[\d:] LOG([0-7])(?=\[\w+(?::\d+)?\]: )/,
    level: ofSyslogDigit,
    sample: ["2026.01.15 09:30:00 LOG3[12]: the peer closed the connection", "ERROR"],
  },
  {
    name: "ESXi",
    clue: ["mlraonb", "("],
    pattern: /^\S+Z (Em|Al|Cr|Er|Wa|No|In|Db)(?=\(\d+\))/,
    level: (code) => levelOfSyslogSeverity("EmAlCrErWaNoInDb".indexOf(code) / 2),
    sample: ["2026-01-15T09:30:00.001Z Wa(180) vmkwarning: path is down", "WARN"],
  },
  {
    name: "uWSGI",
    clue: ["P", "/"],
    pattern: / msecs \(HTTP\/[\d.]+ (\d{3})(?=\))/,
    level: ofStatus,
    sample: ["[pid: 7|app: 0|req: 1/1] GET /cart => generated 9 bytes in 2 msecs (HTTP/1.1 500) 2 headers", "ERROR"],
  },
  {
    name: "HAProxy",
    clue: ["/", DIGITS],
    pattern: / -?\d+\/-?\d+\/-?\d+\/-?\d+\/\+?\d+ (\d{3})(?= )/,
    level: ofStatus,
    sample: [
      '192.0.2.1:4100 [15/Jan/2026:09:30:00.001] web app/a 0/0/1/-1/30 503 212 - - SC-- "GET / HTTP/1.1"',
      "ERROR",
    ],
  },
  {
    name: "AWS load balancers",
    clue: METHOD_END,
    pattern: new RegExp(` (\\d{3})(?= (?:\\d{3}|-) \\d+ \\d+ "${METHOD} )`),
    level: ofStatus,
    sample: [
      'h2 2026-01-15T09:30:00.1Z app/lb 192.0.2.1:4100 - -1 -1 -1 503 - 34 366 "GET https://a/ HTTP/2.0"',
      "ERROR",
    ],
  },
  {
    name: "IIS",
    clue: METHOD_END,
    pattern: new RegExp(
      `^[\\d-]{10} [\\d:]{8} (?:\\S+ ){1,3}${METHOD} /\\S* (?:\\S+ ){2,9}(\\d{3})(?= \\d+ \\d+(?: \\d+){1,3}$)`,
    ),
    level: ofStatus,
    sample: ["2026-01-15 09:30:00 192.0.2.9 GET /cart - 443 - 192.0.2.1 curl/8 - 404 0 2 15", "WARN"],
  },
  {
    name: "Squid",
    clue: ["/", DIGITS],
    pattern: / (?:TCP|UDP|NONE|TAG)[A-Z_]*\/(\d{3})(?= )/,
    level: ofStatus,
    sample: ["1768469400.001     12 192.0.2.1 TCP_DENIED/403 3900 GET http://a/ - HIER_NONE/- text/html", "WARN"],
  },
  {
    name: "Gin",
    clue: ["N", "]"],
    pattern: /^\[GIN\] [^|]+\| *(\d{3})(?= *\|)/,
    level: ofStatus,
    sample: ['[GIN] 2026/01/15 - 09:30:00 | 500 |   1.2ms |  192.0.2.1 | GET  "/cart"', "ERROR"],
  },
  {
    name: "A bare request and its status",
    clue: METHOD_END,
    pattern: new RegExp(`(?:^|[\\d\\]:Z-] )${METHOD} +/\\S*(?: HTTP/[\\d.]+)? +(?:- )?(\\d{3})(?= (?!ms)|$)`),
    level: ofStatus,
    sample: ["GET /cart 404 1.532 ms - 143", "WARN"],
  },
];
