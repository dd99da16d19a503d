import { formatCells } from "../../format/cells.ts";
import { parseFields } from "../../language/parse-fields.ts";
import { printEquals, printPath } from "../../language/print.ts";
import { heldJson } from "../../language/resolve.ts";
import { withWheres } from "../../language/stages/plan.ts";
import type { Filter } from "../../model/dataset.ts";
import { valueToText } from "../../model/json.ts";
import { PARSED_FIELDS } from "../../model/parsed.ts";
import type { Row, RowRef } from "../../model/row.ts";
import { isId } from "../../model/traces.ts";
import { isMap, type Value } from "../../model/value.ts";
import type { DetailNode, RowDetail } from "../api.ts";
import type { Session } from "../session.ts";
import { isTraceField, MIN_SEARCHED_LENGTH, traceQuery } from "../trace-ids.ts";
import { type RootField, rootFields, typeOf } from "./row-fields.ts";
import { shownRows } from "./rows.ts";

/** Beyond these, a value is shown as its JSON text, and is not offered as a filter. */
const MAX_DEPTH = 12;
const MAX_MEMBERS = 200;
const MAX_TERM_LENGTH = 2000;

const USUAL_RANKS = new Map<string, number>(PARSED_FIELDS.map((name, rank) => [name, rank]));
const ID_FIELDS = ["trace_id", "request_id"];

/** An id that the scanner found, with the term for it under any spelling. A table has no such term. */
interface ParsedId {
  id: string;
  term: string | null;
}

function leavesOf(value: Value): string[] {
  return isMap(value) ? Object.values(value).flatMap(leavesOf) : [valueToText(value)];
}

/**
 * What stages made leads, and then what the scanner worked out, since a plain line has little else. A value that the
 * line's own keys give already, as `traceId` does for `trace_id`, is not listed twice.
 */
function shownFields(fields: RootField[]): RootField[] {
  const made = fields.filter(({ origin }) => origin === "made");
  const own = fields.filter(({ origin }) => origin !== "parsed" && origin !== "made");
  const given = new Set(own.flatMap(({ origin, value }) => (origin === "column" ? [] : leavesOf(value))));
  const rankOf = ({ key }: RootField): number => USUAL_RANKS.get(key) ?? USUAL_RANKS.size;
  const parsed = fields.filter(({ origin, value }) => origin === "parsed" && !given.has(valueToText(value)));
  return [...made, ...parsed.sort((a, b) => rankOf(a) - rankOf(b)), ...own];
}

function membersOf(value: Value): [string, Value][] {
  const held = typeof value === "string" ? heldJson(value) : value;
  return Array.isArray(held) || isMap(held) ? Object.entries(held) : [];
}

function nodeOf(key: string, path: string[], value: Value, ids: readonly ParsedId[]): DetailNode {
  const field = printPath(path);
  const text = valueToText(value);
  const type = typeOf(value);
  const term = type === "map" || type === "list" || text.length > MAX_TERM_LENGTH ? null : printEquals(field, value);
  const members = path.length < MAX_DEPTH ? membersOf(value) : [];
  const node: DetailNode = { key, field, text, type, term };
  // A short id may equal a count by chance, so there the field's name has to agree.
  const parsedId = ids.find(({ id }) => id === text);
  const isId = isTraceField(path.join(".")) || (parsedId !== undefined && text.length >= MIN_SEARCHED_LENGTH);
  if (term && value && isId) node.traceQuery = traceQuery(term, text, parsedId?.term);
  if (members.length > 0 && members.length <= MAX_MEMBERS) {
    node.children = members.map(([name, member]) => nodeOf(name, [...path, name], member, ids));
  }
  return node;
}

export async function detail(
  session: Session,
  filter: Filter,
  ref: RowRef,
  signal: AbortSignal,
): Promise<RowDetail | null> {
  const stored = await session.dataset.context({ ref, before: 0, after: 0, sameStream: false }, signal);
  const [row] = await shownRows(session, stored, [], filter, signal);
  if (!row) return null;
  const { raw, cutBytes, failures = [] } = row.extras;
  const asRead: Row = raw === undefined ? { ...row, body: row.text } : { ...row, text: raw, body: raw, extras: {} };
  const [cells] = await formatCells(
    [{ ...asRead, made: undefined }],
    parseFields("body"),
    withWheres(filter.query, filter.stages),
    { maxLength: Number.POSITIVE_INFINITY },
  );
  const parsed = row.parser?.parse(row);
  const ids = ID_FIELDS.flatMap((name) => {
    const id = valueToText(parsed?.fields[name]);
    return id ? [{ id, term: session.status().holdsRows ? printEquals(`parsed.${name}`, id) : null }] : [];
  });
  return {
    ref,
    time: row.time,
    severity: row.severity,
    reason: session.explain(stored[0]!),
    layout: parsed?.layout,
    traceId: ids.find(({ id }) => isId(id))?.id,
    raw: cells![0]!,
    fields: shownFields(rootFields(row, session.dataset.columns)).map(({ key, path, value }, _, all) =>
      nodeOf(all.filter((field) => field.key === key).length > 1 ? path.join(".") : key, path, value, ids),
    ),
    notes: cutBytes
      ? [...failures, `The last ${cutBytes.toLocaleString("en")} bytes of this entry were cut`]
      : failures,
  };
}
