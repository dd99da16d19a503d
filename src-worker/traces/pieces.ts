import { valueToText } from "../model/json.ts";
import type { Row, RowRef } from "../model/row.ts";
import type { Nanos } from "../model/time.ts";
import { isId } from "../model/traces.ts";
import type { Value } from "../model/value.ts";
import { spanIn } from "../read/wrappers/span-entries.ts";

const MAX_MESSAGE_LENGTH = 400;
const MAX_NAME_LENGTH = 80;
const MAX_ATTRIBUTES = 50;
/** A line that states a longer duration speaks of an uptime or a lease, not of its request. */
const MAX_STATED_MS = 3_600_000;
export const NO_SERVICE = "(no service)";

/** How well a row names the work that it is part of. The lowest wins, and of equals the one that starts first. */
export const RANK = { rootSpan: 0, span: 1, request: 2, line: 3 } as const;

/** What one row says about its trace. */
export interface Piece {
  ref: RowRef | null;
  /** The start of a span. A line is written at the end of the duration that it states. */
  time: Nanos;
  durationMs: number;
  isSpan: boolean;
  rank: number;
  service: string;
  spanId: string;
  parentId: string;
  name: string;
  severity: string;
  message: string;
  attributes: [key: string, value: string][];
}

export function idOf(value: Value | undefined): string {
  const text = valueToText(value ?? undefined);
  return isId(text) ? text : "";
}

export function statedMs(value: Value | undefined): number {
  return typeof value === "number" && value > 0 && value <= MAX_STATED_MS ? value : 0;
}

function clipped(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length).toWellFormed()}…` : text;
}

/**
 * The part of a message that is the same in every request: what comes before its first `key: value` or `key=value`,
 * with `*` for each word that has a digit. `Order 17 placed by=ann` gives `Order * placed`.
 */
export function gistOf(message: string): string {
  const [line = ""] = message.slice(0, MAX_MESSAGE_LENGTH).trim().split("\n");
  const cut = line.search(/(?<=\S)[\s[({,]+[\w.-]+=|\[[^[\]]*[:：=]|[:：](?:\s|$)|\s*\{/);
  const words = (cut > 0 ? line.slice(0, cut) : line).replace(/[\p{L}\p{N}_.-]+/gu, (word) =>
    // One digit in a name, as in `Travel2Controller` or `v2`, is no value.
    /^\d|\d.*\d|[_-]\d/.test(word) ? "*" : word,
  );
  return clipped(words.trim(), MAX_NAME_LENGTH);
}

export function pieceOf(row: Row, time: Nanos): Piece {
  const parsed = row.parser?.parse(row);
  const fields = parsed?.fields ?? {};
  const text = (name: string): string => valueToText(fields[name] ?? undefined);
  const span = spanIn(row.extras);
  const parentId = idOf(fields.parent_span_id);
  const message = clipped((!span && parsed?.message.text) || row.text, MAX_MESSAGE_LENGTH);
  const request = text("route") && `${text("method")} ${text("route")}`.trim();
  return {
    ref: row.ref || null,
    time,
    durationMs: span?.durationMs ?? statedMs(fields.duration_ms),
    isSpan: span !== undefined,
    rank: span ? (parentId ? RANK.span : RANK.rootSpan) : request ? RANK.request : RANK.line,
    service: text("service") || NO_SERVICE,
    spanId: idOf(fields.span_id),
    parentId,
    name: span?.name ?? (clipped(request || text("operation"), MAX_NAME_LENGTH) || gistOf(message)),
    severity: row.severity,
    message,
    attributes: Object.entries((span && row.extras.attributes) ?? {})
      .slice(0, MAX_ATTRIBUTES)
      .map(([key, value]) => [key, clipped(valueToText(value), MAX_MESSAGE_LENGTH)]),
  };
}
