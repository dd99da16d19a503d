import { formatCells, MAX_READABLE_LENGTH } from "../../format/cells.ts";
import { isBareColumn } from "../../language/paths.ts";
import { readPath } from "../../language/resolve.ts";
import { withMadeFields } from "../../language/stages/evaluate.ts";
import { fieldsOfStage, withWheres } from "../../language/stages/plan.ts";
import type { Filter } from "../../model/dataset.ts";
import { valueToText } from "../../model/json.ts";
import type { Row } from "../../model/row.ts";
import type { Field, FieldRef } from "../../model/syntax.ts";
import type { DisplayRow } from "../api.ts";
import type { Session } from "../session.ts";

/** Enough to meet a second service that writes one row in fifty. */
const SERVICE_SAMPLE_ROWS = 200;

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
  readable = false,
): Promise<DisplayRow[]> {
  const rows = await shownRows(session, stored, fields, filter, signal);
  const cells = await formatCells(rows, fields, withWheres(filter.query, filter.stages), { readable });
  const showsLine = fields.some((field) => isBareColumn(field, "body"));
  return rows.map(({ ref, time, severity, text, extras: { raw = text } }, index) => ({
    ref,
    time,
    severity,
    cells: cells[index]!,
    ...(showsLine && raw.length <= MAX_READABLE_LENGTH && { raw }),
  }));
}

export async function serviceField(
  session: Session,
  filter: Filter,
  origin: string | null,
  signal: AbortSignal,
): Promise<string | null> {
  return serviceFieldOf(await session.select(filter).sample(SERVICE_SAMPLE_ROWS, signal), origin);
}

/** The field to show the rows' service by, where their origin does not tell it. */
export function serviceFieldOf(rows: readonly Row[], origin: string | null): string | null {
  const serviceOf = (row: Row): string => valueToText(readPath(row, ["parsed", "service"]));
  const byOrigin = new Map<string, string>();
  const hasSeveral = rows.some((row) => {
    const place = origin === null ? "" : valueToText(readPath(row, [origin]));
    if (!byOrigin.has(place)) byOrigin.set(place, serviceOf(row));
    return byOrigin.get(place) !== serviceOf(row);
  });
  if (!hasSeveral) return null;
  // A line's own `service` comes first, and may be a map, as in Elastic's schema.
  return rows.every((row) => valueToText(readPath(row, ["service"])) === serviceOf(row)) ? "service" : "parsed.service";
}
