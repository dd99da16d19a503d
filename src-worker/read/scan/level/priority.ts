import { levelOfSyslogSeverity } from "../../../model/levels.ts";
import { GREATER, hasText, LESS, skipDigits, wholeNumber } from "../../ascii.ts";
import type { Finding } from "./finding.ts";

const MAX_PRIORITY = 191;

/** Syslog's `<PRI>`, which is eight times the facility plus the severity. */
export function findPriority(bytes: Uint8Array, start: number, end: number, finding: Finding): boolean {
  // Over TCP, the message's length comes first.
  const count = skipDigits(bytes, start, end);
  const isCounted = hasText(" <", bytes, count, end) && hasText(">1 ", bytes, skipDigits(bytes, count + 2, end), end);
  const open = isCounted ? count + 1 : start;
  if (bytes[open] !== LESS) return false;
  const close = skipDigits(bytes, open + 1, Math.min(end, open + 4));
  const priority = wholeNumber(bytes, open + 1, close);
  const isPriority = close < end && bytes[close] === GREATER && priority <= MAX_PRIORITY;
  return isPriority && finding.set(levelOfSyslogSeverity(priority % 8)!, "priority", open, close + 1);
}
