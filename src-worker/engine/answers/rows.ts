import { formatCells } from "../../format/cells.ts";
import type { Row } from "../../model/row.ts";
import type { Field, Query } from "../../model/syntax.ts";
import type { DisplayRow } from "../api.ts";
import type { Session } from "../session.ts";

/** `query` only marks the text that it matched. */
export async function displayRows(
  session: Session,
  stored: Row[],
  fields: Field[],
  query: Query,
  signal: AbortSignal,
): Promise<DisplayRow[]> {
  const rows = await session.present(stored, fields, signal);
  const cells = await formatCells(rows, fields, query);
  return rows.map(({ ref, time, severity }, index) => ({ ref, time, severity, cells: cells[index]! }));
}
