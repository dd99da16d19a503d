import { valueToText } from "../../model/json.ts";
import type { EntryExtras } from "../../model/row.ts";
import type { Nanos } from "../../model/time.ts";
import type { RecordedSpan } from "../../model/traces.ts";
import { getKey, type ValueMap } from "../../model/value.ts";

export interface SpanEntry {
  text: string;
  time: Nanos | null;
  extras: EntryExtras & { level: string; columns: ValueMap };
}

const joined = (...parts: string[]): string => parts.filter(Boolean).join(": ");

/** A span is a row at its start, which the column `span_name` marks. Each of its events is a row like a log line. */
export function entriesOfSpan(span: RecordedSpan): SpanEntry[] {
  const { name, attributes, resource } = span;
  const ids = { trace_id: span.traceId, span_id: span.id };
  const columns = {
    ...ids,
    ...(span.parentId && { parent_span_id: span.parentId }),
    span_name: name,
    duration_ms: span.durationMs,
  };
  const own: SpanEntry = {
    text: joined(name, span.statusMessage),
    time: span.start,
    extras: { attributes, resource, columns, level: span.failed ? "ERROR" : "INFO" },
  };
  const events = span.events.map((event): SpanEntry => {
    const told = (key: string): string => valueToText(getKey(event.attributes, `exception.${key}`));
    const isException = event.name === "exception";
    return {
      text: (isException && joined(told("type"), told("message"))) || event.name,
      time: event.time ?? span.start,
      extras: {
        attributes: event.attributes,
        resource,
        columns: { ...ids, event_name: event.name },
        level: isException ? "ERROR" : "INFO",
      },
    };
  });
  return [own, ...events];
}

/** The name and the length of the span that a row stands for, if it does. */
export function spanIn({ columns }: EntryExtras): { name: string; durationMs: number } | undefined {
  const { span_name: name, duration_ms: durationMs } = columns ?? {};
  return typeof name === "string" && typeof durationMs === "number" ? { name, durationMs } : undefined;
}
