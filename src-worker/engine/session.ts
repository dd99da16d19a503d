import type { StoreDataset } from "../aggregate/store-dataset.ts";
import { isPattern, type StoreSelection } from "../aggregate/store-selection.ts";
import { parsePlan } from "../language/stages/parse-plan.ts";
import { splitStages } from "../language/stages/plan.ts";
import type { Dataset, Filter, Selection, Statement } from "../model/dataset.ts";
import type { ScopeChoice } from "../model/feed.ts";
import type { Stage } from "../model/plan.ts";
import type { Row, RowRef } from "../model/row.ts";
import type { ConnectedSource, Source } from "../model/source/source.ts";
import type { FieldRef } from "../model/syntax.ts";
import type { TimeRange } from "../model/time.ts";
import type { SpanTable } from "../model/traces.ts";
import type { Sampling, Status, View } from "./api.ts";
import type { Problem } from "./load/load.ts";

/** What a session is asked to read. */
export interface Reading {
  sources: ConnectedSource[];
  range: TimeRange;
  scope: ScopeChoice;
  follow: boolean;
  timeZone: string;
  memoryBudgetBytes: number;
  sampling?: Sampling;
  /** What will be asked of a merged source, for which a large part is then read. */
  query?: string;
}

/** Matches that are in a store, where patterns can be mined. */
export interface HeldRows {
  dataset: StoreDataset;
  /** What selects them in that dataset. */
  filter: Filter;
  selection: StoreSelection;
  /** They are a sample of the matches. */
  sampled: boolean;
  /** Where the dataset is a copy: the refs that the `kept` rows have in it, or null for one that is gone. */
  keptRefs?: (RowRef | null)[];
}

/** An open source. Everything that answers a question works on this, whichever kind of source it is. */
export interface Session {
  readonly source: Source;
  readonly dataset: Dataset;
  /** Resolves when loading has ended, for whatever reason. A table has nothing to load. */
  readonly finished: Promise<void>;
  /** Cheap enough to ask after every batch. Only `status` is sure to tell a failure. */
  readonly phase: Status["phase"];
  /** The same object for as long as every answer would be the same. */
  readonly revision: object;
  readonly problems: Problem[];
  status(): Omit<Status, "revision">;
  /** Whether, revised, it would answer `next` as well as reading the same sources again. */
  covers(next: Reading): boolean;
  /** Takes on a reading that it covers. Nothing is read again. */
  revise(next: Reading): Promise<void>;
  /** Stops loading or following. */
  stop(): void;
  /** Removes what it has on disk. It answers nothing afterwards. */
  close?(): void;
  select(filter: Filter): Selection;
  /** For a session whose dataset has no table of spans, though some of its sources may. */
  spans?: SpanTable["spans"];
  /**
   * The matches together with those that sampling dropped, which can only be counted. Null when the filter or one of
   * the fields needs their text, and undefined when no row was dropped.
   */
  selectUnsampled(filter: Filter, fields: readonly FieldRef[]): Selection | null | undefined;
  /** The times that a range without ends stands for. */
  extent(filter: Filter, signal: AbortSignal): Promise<TimeRange | null>;
  /** What was last sent to a database, oldest first. */
  statements(): Statement[];
  /** All matches of a line source; of a table, a sample unless `extent` says otherwise. The dataset also has `kept`. */
  hold(filter: Filter, signal: AbortSignal, extent?: "sample" | "all", kept?: readonly RowRef[]): Promise<HeldRows>;
  /** The rows as they are shown: after a table's operators, and with `pattern` if one of `fields` is that. */
  present(rows: Row[], fields: readonly FieldRef[], signal: AbortSignal): Promise<Row[]>;
  /** Why the row has its level. */
  explain(row: Row): string;
}

/** A view's query, parsed. */
export interface Question {
  text: string;
  /** The rows that reach the first grouping. */
  filter: Filter;
  /** All of them, those in `filter` too. */
  stages: Stage[];
}

export function questionOf(
  session: Session,
  { query: text, range, clock, rawSql, asOf, searched }: Omit<View, "order">,
): Question {
  const { filter: query, stages } = parsePlan(text, session.dataset.columns);
  const { rowStages } = splitStages(stages);
  const filter = { query, range, clock, rawSql: rawSql || undefined, asOf, searched };
  return { text, filter: rowStages.length > 0 ? { ...filter, stages: rowStages } : filter, stages };
}

export function filterOf(session: Session, view: Omit<View, "order">): Filter {
  return questionOf(session, view).filter;
}

/** The selection to group by these fields. A table cannot group by pattern, so a sample of it stands in. */
export async function selectForGrouping(
  session: Session,
  filter: Filter,
  fields: readonly FieldRef[],
  signal: AbortSignal,
): Promise<Selection> {
  const byPattern = fields.some(isPattern);
  return byPattern ? (await session.hold(filter, signal)).selection : session.select(filter);
}
