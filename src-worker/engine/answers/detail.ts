import { formatCells } from "../../format/cells.ts";
import { parseFields } from "../../language/parse-fields.ts";
import { printEquals, printPath } from "../../language/print.ts";
import { heldJson } from "../../language/resolve.ts";
import { withWheres } from "../../language/stages/plan.ts";
import type { Filter } from "../../model/dataset.ts";
import { valueToText } from "../../model/json.ts";
import type { Row, RowRef } from "../../model/row.ts";
import { isMap, type Value } from "../../model/value.ts";
import type { DetailNode, RowDetail } from "../api.ts";
import type { Session } from "../session.ts";
import { isTraceField, traceQuery } from "../trace-ids.ts";
import { rootFields, typeOf } from "./row-fields.ts";
import { shownRows } from "./rows.ts";

/** Beyond these, a value is shown as its JSON text, and is not offered as a filter. */
const MAX_DEPTH = 12;
const MAX_MEMBERS = 200;
const MAX_TERM_LENGTH = 2000;

function membersOf(value: Value): [string, Value][] {
  const held = typeof value === "string" ? heldJson(value) : value;
  return Array.isArray(held) || isMap(held) ? Object.entries(held) : [];
}

function nodeOf(key: string, path: string[], value: Value): DetailNode {
  const field = printPath(path);
  const text = valueToText(value);
  const type = typeOf(value);
  const term = type === "map" || type === "list" || text.length > MAX_TERM_LENGTH ? null : printEquals(field, value);
  const members = path.length < MAX_DEPTH ? membersOf(value) : [];
  const node: DetailNode = { key, field, text, type, term };
  if (term && value && isTraceField(path.join("."))) node.traceQuery = traceQuery(term, text);
  if (members.length > 0 && members.length <= MAX_MEMBERS) {
    node.children = members.map(([name, member]) => nodeOf(name, [...path, name], member));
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
    Number.POSITIVE_INFINITY,
  );
  return {
    ref,
    time: row.time,
    severity: row.severity,
    reason: session.explain(stored[0]!),
    layout: row.parser?.parse(row).layout,
    raw: cells![0]!,
    fields: rootFields(row, session.dataset.columns).map(({ key, path, value }) => nodeOf(key, path, value)),
    notes: cutBytes
      ? [...failures, `The last ${cutBytes.toLocaleString("en")} bytes of this entry were cut`]
      : failures,
  };
}
