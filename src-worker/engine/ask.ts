import { fieldValues } from "../format/values.ts";
import { parseFields } from "../language/parse-fields.ts";
import { shownFields } from "../language/stages/columns.ts";
import { nameOf, scopeOf } from "../language/stages/plan.ts";
import type { Selection } from "../model/dataset.ts";
import { pace } from "../model/pace.ts";
import type { Cells, RowStage } from "../model/plan.ts";
import type { Row } from "../model/row.ts";
import type { Field } from "../model/syntax.ts";
import type { ValueMap } from "../model/value.ts";
import { cellsOf, resultOf } from "./answers/results.ts";
import { shownRows } from "./answers/rows.ts";
import type { Question, Session } from "./session.ts";

const DEFAULT_FIELDS = "time, severity, body";
const GROUPS_IN_BATCH = 5000;

export interface AskOptions {
  /** The columns of rows. By default the time, the level, the body and what stages made. A `fields` stage wins. */
  fields?: Field[];
  /** Keeps the first of a sorted or grouped result, and else the newest rows. */
  limit?: number;
}

export interface Answer {
  /** `table` is rows whose columns a `fields` stage chose. */
  shape: "lines" | "table" | "groups";
  columns: string[];
  /** Before the limit. */
  total: number;
  truncated: boolean;
  remarks: string[];
  /** Rows oldest first, unless a stage sorted them. Nothing is read until a batch is asked for. */
  batches: AsyncIterable<Cells[]>;
  /** The same rows whole, unless they are groups. Read these or `batches`, not both. */
  rows?: AsyncIterable<Row[]>;
}

/** A row as `ndjson` writes it. */
export function objectOf({ columns }: Pick<Answer, "columns">, cells: Cells): ValueMap {
  return Object.fromEntries(columns.map((name, at) => [name, cells[at] === undefined ? "" : cells[at]]));
}

async function askGroups(session: Session, question: Question, limit: number, signal: AbortSignal): Promise<Answer> {
  const result = await resultOf(session, question, signal);
  const { columns, rows, remarks } = result;
  async function* batches(): AsyncIterable<Cells[]> {
    for (let from = 0; from < Math.min(limit, rows.length); from += GROUPS_IN_BATCH) {
      yield rows.slice(from, Math.min(limit, from + GROUPS_IN_BATCH)).map((row) => cellsOf(result, row));
      await pace(signal);
    }
  }
  const names = columns.map(({ name }) => name);
  return {
    shape: "groups",
    columns: names,
    total: rows.length,
    truncated: rows.length > limit,
    remarks,
    batches: batches(),
  };
}

export function columnsOfRows(stages: readonly RowStage[], chosen: Field[] | undefined): Field[] {
  return chosen && !scopeOf(stages).closedBy ? chosen : shownFields(stages, parseFields(DEFAULT_FIELDS));
}

async function* someMatches(
  selection: Selection,
  offset: number,
  count: number,
  signal: AbortSignal,
): AsyncIterable<Row[]> {
  let left = count;
  if (left === 0) return;
  for await (const stored of selection.scan("oldest", offset, signal)) {
    yield stored.slice(0, left);
    left -= stored.length;
    if (left <= 0) return;
  }
}

/** They come oldest first. */
export async function* newestMatches(selection: Selection, limit: number, signal: AbortSignal): AsyncIterable<Row[]> {
  const total = await selection.count(signal);
  yield* someMatches(selection, Math.max(0, total - limit), Math.min(limit, total), signal);
}

/** A grouping with no keys has a row even when nothing matched. */
export async function foundNothing(
  session: Session,
  { filter }: Question,
  { shape, total }: Answer,
  signal: AbortSignal,
): Promise<boolean> {
  return total === 0 || (shape === "groups" && total === 1 && (await session.select(filter).count(signal)) === 0);
}

/** Runs a plan on any session. `questionOf` makes the question, and `unknownInPlan` finds its misspelt names. */
export async function ask(
  session: Session,
  question: Question,
  options: AskOptions,
  signal: AbortSignal,
): Promise<Answer> {
  const { limit = Number.POSITIVE_INFINITY } = options;
  if (question.stages.some(({ type }) => type === "group")) return askGroups(session, question, limit, signal);
  const { filter } = question;
  const { stages = [] } = filter;
  const { closedBy } = scopeOf(stages);
  const fields = columnsOfRows(stages, options.fields);
  const selection = session.select(filter);
  const total = await selection.count(signal);
  const count = Math.min(limit, total);
  const rows = someMatches(selection, stages.some(({ type }) => type === "sort") ? 0 : total - count, count, signal);
  async function* batches(): AsyncIterable<Cells[]> {
    for await (const stored of rows)
      yield fieldValues(await shownRows(session, stored, fields, filter, signal), fields);
  }
  const shape = closedBy ? "table" : "lines";
  return { shape, columns: fields.map(nameOf), total, truncated: total > limit, remarks: [], batches: batches(), rows };
}
