/** Whether a field's name says that it ties the rows of one request together. */
export function isTraceField(name: string): boolean {
  return /(?:^|[^a-z])(?:trace|req(?:uest)?|correlation)[._-]?id$/i.test(name);
}

/** The usual spellings, most common first. */
export const TRACE_FIELDS = ["trace_id", "traceId", "traceID", "TraceId", "trace.id", "request_id", "requestId"];
