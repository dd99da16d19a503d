import type { StandardLevel } from "../../../model/levels.ts";
import { CLOSE_BRACKET, closingQuote, findByte, hasText, QUOTE, SLASH, SPACE, wholeNumber } from "../../ascii.ts";
import type { Finding } from "./finding.ts";

export function levelOfStatus(status: number): StandardLevel | undefined {
  if (!(status >= 100 && status < 600)) return undefined;
  return status >= 500 ? "ERROR" : status >= 400 ? "WARN" : "INFO";
}

/** `client - - [15/`, after which no header can state a level. */
export function startsAsCommonLog(bytes: Uint8Array, start: number, end: number): boolean {
  const clientEnd = findByte(SPACE, bytes, start, end);
  if (!hasText(" - ", bytes, clientEnd, end)) return false;
  return hasText(" - [", bytes, clientEnd + 2, end) && bytes[clientEnd + 8] === SLASH;
}

/** The Common Log Format and its kin: a quoted request after a bracketed time or ending in its protocol, then the status. */
export function findQuotedRequest(bytes: Uint8Array, start: number, end: number, finding: Finding): boolean {
  const open = findByte(QUOTE, bytes, start, end);
  const close = closingQuote(bytes, open + 1, end);
  const status = close + 2;
  if (status + 3 > end || bytes[close + 1] !== SPACE || (status + 3 < end && bytes[status + 3]! > SPACE)) return false;
  const isRequest =
    (open - 2 > start && bytes[open - 2] === CLOSE_BRACKET) ||
    (close - open > 9 && (hasText(" HTTP/", bytes, close - 9, end) || hasText(" HTTP/", bytes, close - 7, end)));

  const level = isRequest ? levelOfStatus(wholeNumber(bytes, status, status + 3)) : undefined;
  return level !== undefined && finding.set(level, "status", status, status + 3);
}
