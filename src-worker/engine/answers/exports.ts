import { type ExportFormat, lineWriter } from "../../format/export.ts";
import { fieldValues } from "../../format/values.ts";
import { parseFields } from "../../language/parse-fields.ts";
import type { Filter } from "../../model/dataset.ts";
import { UserError } from "../../model/errors.ts";
import type { Field } from "../../model/syntax.ts";
import type { MetricsFormat, Writer } from "../api.ts";
import type { Session } from "../session.ts";
import { histogram } from "./histogram.ts";

/** More rows of a table than this would not fit in the tab that opens the snapshot. */
const MAX_TABLE_SNAPSHOT_ROWS = 1_000_000;

export const nameOf = (field: Field): string => field.alias ?? field.text;

/** The matches, oldest first, as pieces of text. With `newest`, only that many of the last. */
export async function* exportText(
  session: Session,
  filter: Filter,
  { fields, format, newest }: { fields: Field[]; format: ExportFormat; newest?: number },
  signal: AbortSignal,
): AsyncGenerator<{ text: string; done: number; total: number }> {
  const selection = session.select(filter);
  const count = await selection.count(signal);
  const total = Math.min(count, newest ?? count);
  const writer = lineWriter(format, fields.map(nameOf));
  let done = 0;
  yield { text: writer.header, done, total };
  for await (const rows of selection.scan("oldest", count - total, signal)) {
    const values = await fieldValues(await session.present(rows, fields, signal), fields);
    done += rows.length;
    yield { text: values.map(writer.line).join(""), done, total };
  }
}

export async function exportMetrics(
  session: Session,
  filter: Filter,
  { groupBy, buckets, format }: { groupBy: string; buckets: number; format: MetricsFormat },
  signal: AbortSignal,
): Promise<string[]> {
  const { formatMetrics } = await import("../../format/metrics/export-metrics.ts");
  const { edgesMs, series } = await histogram(session, filter, groupBy, buckets, signal);
  const [field] = parseFields(groupBy);
  const source = session.source.slug ?? session.source.name ?? "files";
  return formatMetrics(format, { source, groupBy: field ? nameOf(field) : "", edgesMs, series });
}

export async function exportSnapshot(
  session: Session,
  filter: Filter,
  { name, state }: { name: string; state: string },
  write: Writer,
  signal: AbortSignal,
): Promise<void> {
  const rows = await session.select(filter).count(signal);
  if (!session.status().holdsRows && rows > MAX_TABLE_SNAPSHOT_ROWS) {
    const [has, may] = [rows, MAX_TABLE_SNAPSHOT_ROWS].map((count) => count.toLocaleString("en"));
    throw new UserError(`${has} rows match, and a snapshot of a table holds ${may}. Narrow the range or the query`);
  }
  const { writeSnapshot } = await import("../../snapshot/write.ts");
  const { selection } = await session.hold(filter, signal, "all");
  const total = await selection.count(signal);
  const header = { name, state, source: session.source, createdAt: new Date().toISOString(), rows: total };
  await writeSnapshot(header, await selection.matches(signal), (bytes, done) => write(bytes, done, total), signal);
}
