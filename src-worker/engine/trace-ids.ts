import { escapePattern } from "../language/regex/print.ts";
import { quote } from "../language/strings.ts";

/** A W3C trace id or a UUID: too long and too regular to be a piece of another id. */
const UNMISTAKABLE_ID = /^[0-9a-f]{8}(?:-?[0-9a-f]{4}){3}-?[0-9a-f]{12}$/i;
/** A shorter id also stands in other lines as a count or a port. */
export const MIN_SEARCHED_LENGTH = 8;

/** Whether a field's name says that it ties the rows of one request together. */
export function isTraceField(name: string): boolean {
  return /(?:^|[^a-z])(?:trace|req(?:uest)?|correlation)[._-]?id$/i.test(name);
}

/** The usual spellings, most common first. */
export const TRACE_FIELDS = ["trace_id", "traceId", "traceID", "TraceId", "trace.id", "request_id", "requestId"];

/**
 * The query for all rows of a request, given the `term` that tests the field which holds its id. Services spell that
 * field differently, and some only mention the id, so the text is searched as well, for the id as a whole word.
 * An id that is too short for that relies on the term `inAnySpelling`.
 */
export function traceQuery(term: string, id: string, inAnySpelling?: string | null): string {
  if (id.length < MIN_SEARCHED_LENGTH) return inAnySpelling ? `${term} or ${inAnySpelling}` : term;
  if (UNMISTAKABLE_ID.test(id)) return `${term} or ${quote(id)}`;
  // A hyphen ends a plain id, as in a `traceparent`, but goes on with one that has hyphens of its own.
  const edge = /^\w+$/.test(id) ? "\\W" : "[^\\w-]";
  return `${term} or body ~ ${quote(`(^|${edge})${escapePattern(id)}($|${edge})`)}`;
}
