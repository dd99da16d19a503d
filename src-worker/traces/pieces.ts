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
const UNCLOSED_BRACKET = /[[(](?=[^\])]*$)/g;
export const NO_SERVICE = "(no service)";

/** How well a row names the work that it is part of. The lowest is best. */
export const RANK = { rootSpan: 0, span: 1, request: 2, line: 3 } as const;

export interface Ranked {
  rank: number;
  from: number;
  to: number;
}

/** Of equal rank, the one that starts first comes first. */
export const byRank = (a: Ranked, b: Ranked): number => a.rank - b.rank || a.from - b.from || b.to - a.to;

/** The rows of a trace that may name it. They can be added in any order. */
export class Heads<T extends Ranked> {
  private best: T;
  private first: T;
  private last: T;

  constructor(piece: T) {
    this.best = this.first = this.last = piece;
  }

  add(piece: T): void {
    if (byRank(piece, this.best) < 0) this.best = piece;
    if ((piece.from - this.first.from || this.first.to - piece.to) < 0) this.first = piece;
    if ((this.last.to - piece.to || byRank(piece, this.last)) < 0) this.last = piece;
  }

  /** A request that is logged last is the one that came in from outside. One in the middle is only a call. */
  get head(): T {
    return this.best.rank <= RANK.span ? this.best : this.last.rank === RANK.request ? this.last : this.first;
  }
}

/** A key named `route` may hold anything, such as a train's. */
export function isRoute(value: Value | undefined): boolean {
  return typeof value === "string" && value.startsWith("/");
}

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
  const cut = line.search(/(?<=\S)[\s[({,]+[\w.-]+=|(?<=.)\[[^[\]]*[:：=]|[:：](?:\s|$)|\s*\{/);
  const words = (cut > 0 ? line.slice(0, cut).replace(UNCLOSED_BRACKET, "") : line).replace(
    /[\p{L}\p{N}_.-]+/gu,
    (word) =>
      // One digit in a name, as in `Travel2Controller` or `v2`, is no value.
      /^\d|\d.*\d|[_-]\d/.test(word) ? "*" : word,
  );
  return clipped(words.trim(), MAX_NAME_LENGTH);
}

/** The waterfall shows the ids already, and in a message they push the words out of sight. */
function withoutIds(message: string, ids: readonly string[]): string {
  return message
    .replace(/(?:^|\s?\b\w+(?:=|: ?))([\w-]{8,})(?=\s|$)/g, (whole, id: string) => (ids.includes(id) ? "" : whole))
    .trim();
}

export function pieceOf(row: Row, time: Nanos): Piece {
  const parsed = row.parser?.parse(row);
  const fields = parsed?.fields ?? {};
  const text = (name: string): string => valueToText(fields[name] ?? undefined);
  const span = spanIn(row.extras);
  const parentId = idOf(fields.parent_span_id);
  const written = clipped((!span && parsed?.message.text) || row.text, MAX_MESSAGE_LENGTH);
  const message = withoutIds(written, ["trace_id", "request_id", "span_id"].map(text)) || written;
  const request = isRoute(fields.route) ? `${text("method")} ${text("route")}`.trim() : "";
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
