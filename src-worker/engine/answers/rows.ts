import { formatCells } from "../../format/cells.ts";
import { withMadeFields } from "../../language/stages/evaluate.ts";
import { fieldsOfStage, withWheres } from "../../language/stages/plan.ts";
import type { Filter } from "../../model/dataset.ts";
import type { Row } from "../../model/row.ts";
import type { Field, FieldRef } from "../../model/syntax.ts";
import type { DisplayRow } from "../api.ts";
import type { Session } from "../session.ts";

/** The rows with all that `fields` may read: what the session adds, and then what the filter's stages make. */
export async function shownRows(
  session: Session,
  stored: Row[],
  fields: readonly FieldRef[],
  { stages = [], clock }: Filter,
  signal: AbortSignal,
): Promise<Row[]> {
  const rows = await session.present(stored, [...fields, ...stages.flatMap(fieldsOfStage)], signal);
  return withMadeFields(rows, stages, clock);
}

/** The filter leaves no row out here. It marks the text that it matched, and adds the fields that it makes. */
export async function displayRows(
  session: Session,
  stored: Row[],
  fields: Field[],
  filter: Filter,
  signal: AbortSignal,
): Promise<DisplayRow[]> {
  const rows = await shownRows(session, stored, fields, filter, signal);
  const cells = await formatCells(rows, fields, withWheres(filter.query, filter.stages));
  return rows.map(({ ref, time, severity }, index) => ({ ref, time, severity, cells: cells[index]! }));
}
