import type { TextSpan } from "./errors.ts";
import type { Value, ValueMap } from "./value.ts";

export const ACCESS_FIELDS = [
  "client",
  "user",
  "method",
  "path",
  "route",
  "status",
  "bytes",
  "referer",
  "agent",
] as const;

/** The names that mean the same in every layout. */
export const PARSED_FIELDS = [
  ...(["msg", "service", "host", "pid", "thread", "logger", "lineno"] as const),
  ...(["trace_id", "span_id", "parent_span_id", "request_id", "duration_ms"] as const),
  ...ACCESS_FIELDS,
] as const;
export type ParsedField = (typeof PARSED_FIELDS)[number];

export const isParsedField = (name: string): name is ParsedField => (PARSED_FIELDS as readonly string[]).includes(name);

export function notInSql(name: string): string {
  return `"${name}" is parsed from a line's text, which ClickHouse cannot do. It can be shown as a column, but to filter or group by it, take it from the body with a parse stage`;
}

/** The likeliest first. */
const COLUMN_SPELLINGS: ReadonlyMap<string, RegExp[]> = new Map([
  ["service", [/^service(?:[_.]?name)?$/i, /^app(?:lication)?(?:_?name)?$/i]],
  ["trace_id", [/^trace_?id$/i]],
  ["span_id", [/^span_?id$/i]],
  ["parent_span_id", [/^parent_?span_?id$/i]],
  ["request_id", [/^request_?id$/i]],
]);

/** The column that alone gives a field, as `ServiceName` and `TraceId` do in OpenTelemetry's tables. */
export function columnFor(name: string, columns: readonly string[]): string | undefined {
  return COLUMN_SPELLINGS.get(name)?.flatMap((spelling) => columns.filter((column) => spelling.test(column)))[0];
}

/** What can be read from a row with no set-up. */
export interface Parsed {
  /** The map `parsed`. */
  fields: ValueMap;
  /** The name of the layout that was recognised, such as `HAProxy in syslog`. */
  layout: string | undefined;
  /**
   * What to show first: `msg` without the JSON that ends it, or an access line's request. `span` is where it stands in
   * the row's text, unless escapes make it read otherwise there.
   */
  message: { text: string; span: TextSpan | undefined };
  /** What else the line says, in its own order and spelling: all but its time, its level and what `message` shows. */
  others: [key: string, value: Value][];
}
