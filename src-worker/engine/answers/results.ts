import { isPattern } from "../../aggregate/store-selection.ts";
import { toQuantity } from "../../language/quantity.ts";
import { type Lineage, lineageOf, type Unit } from "../../language/stages/columns.ts";
import { compileExpr, runStage, type StagedRow, stagedTable, withMadeFields } from "../../language/stages/evaluate.ts";
import { fieldsOfAggregation, lacksSpan, splitStages, withSpan } from "../../language/stages/plan.ts";
import { isMissing, type Maybe, numberOf, timeOf } from "../../language/stages/values.ts";
import { countOf } from "../../model/count-of.ts";
import type { Filter } from "../../model/dataset.ts";
import { UserError } from "../../model/errors.ts";
import { valueToText } from "../../model/json.ts";
import { pace } from "../../model/pace.ts";
import type { Aggregation, Cells, Expr, GroupStage, Stage, Table } from "../../model/plan.ts";
import { Recent } from "../../model/recent.ts";
import type { Row } from "../../model/row.ts";
import { SharedAnswer } from "../../model/shared-answer.ts";
import { HISTOGRAM_BUCKETS, type ResultCell, type ResultColumn, type ResultWindow } from "../api.ts";
import { type Question, type Session, selectForGrouping } from "../session.ts";
import { refuseUnknownFields } from "./fields.ts";
import { edgesFor } from "./histogram.ts";

/** More are refused, since later stages hold each as an object. */
export const MAX_RESULT_GROUPS = 2_000_000;
/** Enough rows to see which unit a field's values are written with. */
const UNIT_SAMPLE_ROWS = 50;
/** Enough groups to see what a column holds. */
const TYPE_SAMPLE_ROWS = 1000;
const DEFAULT_SPAN_MS = 60_000;

/** What a plan with a grouping gives. */
export interface Result {
  /** The plan's first grouping, and the rows that it gave, which each row's `origin` points to. */
  group: GroupStage;
  groups: Cells[];
  columns: (Lineage & ResultColumn)[];
  rows: StagedRow[];
  rowsIn: number;
  remarks: string[];
}

/** The page asks for windows, a chart and the rows behind a cell one by one, and a new sort keeps the grouping. */
const caches = new WeakMap<object, { tables: Recent<SharedAnswer<Table>>; results: Recent<SharedAnswer<Result>> }>();

function cacheOf({ revision }: Session): NonNullable<ReturnType<typeof caches.get>> {
  if (!caches.has(revision)) caches.set(revision, { tables: new Recent(1), results: new Recent(2) });
  return caches.get(revision)!;
}

export function cellsOf({ columns }: Pick<Result, "columns">, { made }: StagedRow): Cells {
  return columns.map(({ name }) => made![name]);
}

function tableOf(session: Session, filter: Filter, aggregation: Aggregation, signal: AbortSignal): Promise<Table> {
  const compute = async (shared: AbortSignal): Promise<Table> => {
    const selection = await selectForGrouping(session, filter, fieldsOfAggregation(aggregation), shared);
    const limit = Math.min(aggregation.limit ?? Number.POSITIVE_INFINITY, MAX_RESULT_GROUPS + 1);
    const table = await selection.aggregate({ ...aggregation, limit }, shared);
    if (table.rows.length <= MAX_RESULT_GROUPS) return table;
    throw new UserError(
      `There are more than the limit of ${countOf(MAX_RESULT_GROUPS, "group")}. Narrow the query, or add "| head 100"`,
    );
  };
  return cacheOf(session)
    .tables.get([filter, aggregation], () => new SharedAnswer(compute))
    .get(signal);
}

function unitSeenIn(rows: readonly Row[], expr: Expr, { clock }: Filter): Unit | "time" | null {
  const values = rows.map(compileExpr(expr, clock));
  const kind = values.map(toQuantity).find(Boolean)?.kind;
  if (kind) return kind === "size" ? "bytes" : "ms";
  return values.some((value) => timeOf(value, clock.timeZone) !== undefined) ? "time" : null;
}

function typeOf(values: Maybe[], { role, step }: Lineage, timeZone: string): ResultColumn["type"] {
  const present = values.filter((value) => !isMissing(value));
  if (present.length > 0 && present.every((value) => timeOf(value, timeZone) !== undefined)) return "time";
  // A key such as a status or an id names its group, and measures nothing.
  const measures = role === "figure" || step !== null;
  return measures && present.every((value) => !Number.isNaN(numberOf(value))) ? "number" : "text";
}

async function withHistogramSpan(
  session: Session,
  { filter, stages }: Question,
  signal: AbortSignal,
): Promise<Stage[]> {
  if (!stages.some(lacksSpan)) return stages;
  return withSpan(stages, (await edgesFor(session, filter, HISTOGRAM_BUCKETS, signal)).stepMs || DEFAULT_SPAN_MS);
}

async function computeResult(session: Session, question: Question, signal: AbortSignal): Promise<Result> {
  const { filter } = question;
  const { clock } = filter;
  const stages = await withHistogramSpan(session, question, signal);
  const { rowStages, group, later } = splitStages(stages);
  if (!group) throw new UserError("The query has no stage that groups: add stats, timechart or top");
  await refuseUnknownFields(session, filter, fieldsOfAggregation(group.aggregation), signal);
  const [next] = later;
  const limit =
    next?.type === "head" ? Math.min(next.count, group.aggregation.limit ?? next.count) : group.aggregation.limit;
  const table = await tableOf(session, filter, { ...group.aggregation, limit }, signal);
  let staged = stagedTable(group, table, clock);
  for (const stage of later) {
    await pace(signal);
    staged = runStage(staged, stage, clock);
  }

  const readsValues = fieldsOfAggregation({
    ...group.aggregation,
    keys: group.aggregation.keys.filter(({ expr }) => expr.type !== "field"),
  });
  const some = readsValues.length > 0 ? await session.select(filter).rows("newest", 0, UNIT_SAMPLE_ROWS, signal) : [];
  const sample = withMadeFields(some, rowStages, clock);
  const { rows, skipped } = staged;
  const columns = lineageOf(stages, (expr) => unitSeenIn(sample, expr, filter)).map((lineage) => {
    const values = rows.slice(0, TYPE_SAMPLE_ROWS).map(({ made }) => made![lineage.name]);
    return { ...lineage, type: typeOf(values, lineage, clock.timeZone) };
  });
  const remarks = skipped.map(
    ({ text, count }) => `${text} skipped ${countOf(count, "value")} that ${count === 1 ? "is" : "are"} no number`,
  );
  if (fieldsOfAggregation(group.aggregation).some(isPattern) && (await session.hold(filter, signal)).sampled) {
    const matches = countOf(await session.select(filter).count(signal), "row");
    remarks.push(`These figures are of a sample: ${table.rowsIn.toLocaleString("en")} of ${matches}`);
  }
  return { group, groups: table.rows, columns, rows, rowsIn: table.rowsIn, remarks };
}

export function resultOf(session: Session, question: Question, signal: AbortSignal): Promise<Result> {
  const create = (): SharedAnswer<Result> => new SharedAnswer((shared) => computeResult(session, question, shared));
  return cacheOf(session).results.get([question.filter, question.stages], create).get(signal);
}

export function resultCell(value: Maybe): ResultCell {
  return isMissing(value) ? null : typeof value === "number" ? value : valueToText(value);
}

export async function resultWindow(
  session: Session,
  question: Question,
  offset: number,
  limit: number,
  signal: AbortSignal,
): Promise<ResultWindow> {
  const result = await resultOf(session, question, signal);
  const { columns, rows, rowsIn, remarks } = result;
  return {
    columns: columns.map(({ name, role, type, unit, step }) => ({ name, role, type, unit, step })),
    total: rows.length,
    rowsIn,
    remarks,
    offset,
    rows: rows.slice(offset, offset + limit).map((row) => cellsOf(result, row).map(resultCell)),
  };
}
