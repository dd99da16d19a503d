import type { StoreDataset } from "../aggregate/store-dataset.ts";
import { isPattern, type StoreSelection } from "../aggregate/store-selection.ts";
import { parseQuery } from "../language/parse-query.ts";
import type { Dataset, Filter, Selection } from "../model/dataset.ts";
import type { Row } from "../model/row.ts";
import type { Source } from "../model/source/source.ts";
import type { FieldRef } from "../model/syntax.ts";
import type { Status, View } from "./api.ts";

/** Matches that are in a store, where patterns can be mined. */
export interface HeldRows {
  dataset: StoreDataset;
  /** What selects them in that dataset. */
  filter: Filter;
  selection: StoreSelection;
  /** They are a sample of the matches. */
  sampled: boolean;
}

/** An open source. Everything that answers a question works on this, whichever kind of source it is. */
export interface Session {
  readonly source: Source;
  readonly dataset: Dataset;
  status(): Omit<Status, "revision">;
  /** Stops loading or following. */
  stop(): void;
  select(filter: Filter): Selection;
  /** All matches of a line source; of a table, a sample unless `extent` says otherwise. */
  hold(filter: Filter, signal: AbortSignal, extent?: "sample" | "all"): Promise<HeldRows>;
  /** The rows as they are shown: after a table's operators, and with `pattern` if one of `fields` is that. */
  present(rows: Row[], fields: readonly FieldRef[], signal: AbortSignal): Promise<Row[]>;
  /** Why the row has its level. */
  explain(row: Row): string;
}

export function filterOf(session: Session, { query, range, clock, rawSql, asOf }: View): Filter {
  return { query: parseQuery(query, session.dataset.columns), range, clock, rawSql: rawSql || undefined, asOf };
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
