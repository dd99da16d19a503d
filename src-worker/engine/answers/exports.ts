import { type ExportFormat, lineWriter } from "../../format/export.ts";
import { parseFields } from "../../language/parse-fields.ts";
import { nameOf } from "../../language/stages/plan.ts";
import type { Filter } from "../../model/dataset.ts";
import { UserError } from "../../model/errors.ts";
import type { Cells } from "../../model/plan.ts";
import type { RowRef } from "../../model/row.ts";
import { countOf } from "../../store/chunk-rows.ts";
import type { MetricsFormat, SnapshotState, Writer } from "../api.ts";
import type { Answer } from "../ask.ts";
import type { Session } from "../session.ts";
import { histogram } from "./histogram.ts";

/** More rows of a table than this would not fit in the tab that opens the snapshot. */
const MAX_TABLE_SNAPSHOT_ROWS = 1_000_000;

/** As `text`, a table is aligned under a header, which comes with the first rows. */
export async function answerWriter(
  { shape, columns }: Pick<Answer, "shape" | "columns">,
  format: ExportFormat,
): Promise<{ header: string; write(rows: Cells[]): string }> {
  const { header, line } = lineWriter(format, columns);
  const aligns = format === "text" && shape !== "lines";
  const write = aligns
    ? (await import("../../format/aligned.ts")).alignedWriter(columns)
    : (rows: Cells[]) => rows.map(line).join("");
  return { header, write };
}

/** An answer as pieces of text, each with how many rows are written. */
export async function* exportText(
  answer: Pick<Answer, "shape" | "columns" | "batches">,
  format: ExportFormat,
): AsyncGenerator<{ text: string; done: number }> {
  const { header, write } = await answerWriter(answer, format);
  let done = 0;
  yield { text: header, done };
  for await (const rows of answer.batches) {
    done += rows.length;
    yield { text: write(rows), done };
  }
  if (done === 0) yield { text: write([]), done };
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
  { name, state, kept = [] }: { name: string; state: SnapshotState; kept?: readonly RowRef[] },
  write: Writer,
  signal: AbortSignal,
): Promise<void> {
  const rows = await session.select(filter).count(signal);
  if (!session.status().holdsRows && rows > MAX_TABLE_SNAPSHOT_ROWS) {
    const [has, may] = [rows, MAX_TABLE_SNAPSHOT_ROWS].map((count) => count.toLocaleString("en"));
    throw new UserError(`${has} rows match, and a snapshot of a table holds ${may}. Narrow the range or the query`);
  }
  const { writeSnapshot } = await import("../../snapshot/write.ts");
  const { withKeptRows } = await import("../../snapshot/kept-rows.ts");
  const { dataset, selection, keptRefs = kept } = await session.hold(filter, signal, "all", kept);
  const frozen = withKeptRows(dataset.store, await selection.matches(signal), keptRefs);
  const total = countOf(frozen.rows);
  const header = {
    name,
    state: typeof state === "string" ? state : await state(frozen.refs),
    source: session.source,
    createdAt: new Date().toISOString(),
    rows: total,
  };
  await writeSnapshot(header, frozen.rows, (bytes, done) => write(bytes, done, total), signal);
}
