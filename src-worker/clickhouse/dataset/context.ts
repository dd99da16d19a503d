import { parseFields } from "../../language/parse-fields.ts";
import { printEquals } from "../../language/print.ts";
import { readField } from "../../language/resolve.ts";
import type { ContextRequest, Order } from "../../model/dataset.ts";
import type { Row } from "../../model/row.ts";
import { MAX_PAGE_ROWS } from "../limits.ts";
import { type Description, NO_TIME, toWireSpan, type WireFilter, type WireRow } from "../protocol.ts";
import type { Link } from "./link.ts";
import { parseRef, type RowId, readRow } from "./wire.ts";

/** A minute, an hour and a day are tried before the whole table, which may not be sorted by time. */
const REACHES_NANOS = [60n, 3600n, 86_400n].map((seconds) => seconds * 1_000_000_000n);

export function everyRowWhere(query: string): WireFilter {
  return { query, range: { from: null, to: null }, clock: { nowMs: 0, timeZone: "UTC" } };
}

export async function readContext(
  link: Link,
  description: Description,
  request: ContextRequest,
  signal: AbortSignal,
): Promise<Row[]> {
  /** The row itself, then up to `count` that follow it in `order`. */
  async function onward(id: RowId, filter: WireFilter, order: Order, count: number): Promise<WireRow[]> {
    const known = count === 0 && link.recentRow(id);
    if (known) return [known];
    const skip = await link.ask({ ask: "rank", filter, order, ...id }, signal);
    if (skip === null) return [];
    const limit = Math.min(count + 1, MAX_PAGE_ROWS);
    const tick = BigInt(id.tick);
    const reaches = tick === NO_TIME ? [] : REACHES_NANOS.map((nanos) => nanos / BigInt(description.nanosPerTick));
    let rows: WireRow[] = [];
    for (const reach of [...reaches, null]) {
      const window = toWireSpan(
        order === "oldest" ? { from: tick, to: reach && tick + reach } : { from: reach && tick - reach, to: tick + 1n },
      );
      ({ rows } = await link.ask({ ask: "rows", filter, window, order, skip, limit }, signal));
      if (rows.length === limit) break;
    }
    return rows;
  }

  const id = parseRef(request.ref);
  if (!id) return [];
  let filter = everyRowWhere("");
  const hasNeighbours = request.before + request.after > 0;
  if (request.sameStream && hasNeighbours && description.streamFields !== "") {
    const [own] = await onward(id, filter, "oldest", 0);
    if (!own) return [];
    const row = readRow(own, description);
    const terms = parseFields(description.streamFields).map((field) => printEquals(field.text, readField(row, field)));
    filter = everyRowWhere(terms.map((term) => `(${term})`).join(" and "));
  }
  const [earlier, later] = await Promise.all([
    request.before > 0 ? onward(id, filter, "newest", request.before) : [],
    onward(id, filter, "oldest", request.after),
  ]);
  return [...earlier.slice(1).reverse(), ...later].map((row) => readRow(row, description));
}
