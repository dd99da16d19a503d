import { isColumnPath } from "../language/paths.ts";
import { fieldsOfStage } from "../language/stages/plan.ts";
import { fieldsOfQuery, readsClock } from "../language/walk.ts";
import type { ContextRequest, Dataset, Filter, Order, Searched, SearchStep } from "../model/dataset.ts";
import { pace } from "../model/pace.ts";
import { Latest, Recent } from "../model/recent.ts";
import type { Row } from "../model/row.ts";
import type { TimeRange } from "../model/time.ts";
import { columnReader } from "../search/columns.ts";
import { shareOut, type Work } from "../search/crew.ts";
import { compileMatcher } from "../search/matcher.ts";
import { Search } from "../search/matches.ts";
import { overlapWith } from "../search/time-mask.ts";
import type { Chunk } from "../store/chunk.ts";
import { everyRowOf } from "../store/chunk-rows.ts";
import { RowList } from "../store/row-list.ts";
import { placeOfRef, refOf } from "../store/row-refs.ts";
import { rowAt } from "../store/rows.ts";
import type { Store } from "../store/store.ts";
import { placeOf } from "../store/stream.ts";
import { ColumnScope } from "./column-scope.ts";
import { PatternIndex } from "./pattern-index.ts";
import { runRowStages } from "./row-stages.ts";
import { isPattern, StoreSelection } from "./store-selection.ts";

/** A search that takes longer than the first shows what it has found. Each step makes the page ask again. */
const STEP_MS = { first: 250, later: 800 };

function reachedAt(chunk: Chunk, order: Order): Searched {
  return { order, ms: order === "newest" ? chunk.maxMs : chunk.minMs, serial: chunk.serial };
}

/** Below zero if a search comes to `a` first. Two chunks with no time give NaN at first, which passes on. */
function compareReach(a: Searched, b: Searched): number {
  return (a.ms - b.ms || a.serial - b.serial) * (a.order === "newest" ? -1 : 1);
}

/** The rows of a line source. */
export class StoreDataset implements Dataset {
  readonly patterns: PatternIndex;
  private readonly searches = new Recent<Search>(4);
  /** Emptied whenever the store changes, so that none of them keeps evicted chunks alive. */
  private readonly selections = new Latest<Recent<StoreSelection>>();

  constructor(
    readonly store: Store,
    private readonly sourceColumns: readonly string[],
  ) {
    this.patterns = new PatternIndex(store);
  }

  /** The kind's own columns, and those that wrapped input brought with it. */
  get columns(): string[] {
    const found = this.store.streams().flatMap(({ columns }) => Object.keys(columns));
    return [...new Set([...this.sourceColumns, ...found])];
  }

  get mark(): number {
    return this.store.mark;
  }

  /** `withDropped` adds the rows that sampling dropped, which can be counted but not shown. */
  select(filter: Filter, withDropped = false): StoreSelection {
    const { store, patterns } = this;
    const selections = this.selections.get([store.state], () => new Recent(3));
    return selections.get([filter, withDropped], () => {
      const { searched } = filter;
      const isReached = (chunk: Chunk): boolean =>
        !searched || compareReach(reachedAt(chunk, searched.order), searched) <= 0;
      const chunks = store.chunks.filter((chunk) => (withDropped || !chunk.stream.dropped) && isReached(chunk));
      const mark = filter.asOf ?? store.mark;
      const readsPatterns = fieldsOfQuery(filter.query).some(isPattern);
      const { stages = [] } = filter;
      const start = new ColumnScope(filter.clock, patterns.column);
      const scope = stages.reduce(
        (made, stage) => ("definitions" in stage ? made.with(stage.definitions) : made),
        start,
      );
      return new StoreSelection(store, patterns, scope, async (signal) => {
        if (readsPatterns || stages.flatMap(fieldsOfStage).some(isPattern)) await patterns.mine(signal);
        const matches = await this.searchFor(filter, readsPatterns).run(chunks, filter.range, mark, signal);
        return runRowStages(store, matches, stages, start, signal);
      });
    });
  }

  async search(
    filter: Filter,
    order: Order,
    onStep: (step: SearchStep) => void,
    signal: AbortSignal,
    stepMs = STEP_MS,
  ): Promise<void> {
    // Which rows have a pattern is not known before all are mined.
    if (fieldsOfQuery(filter.query).some(isPattern)) return;
    const { query, range, clock } = filter;
    const search = this.searchFor(filter, false);
    const waiting = this.store.chunks
      .filter((chunk) => !chunk.stream.dropped && overlapWith(chunk, range) !== "none")
      .map((chunk) => ({ chunk, searched: reachedAt(chunk, order) }))
      .sort((a, b) => compareReach(a.searched, b.searched));
    const rows = waiting.reduce((sum, { chunk }) => sum + chunk.length, 0);
    let [done, dueAt] = [0, performance.now() + stepMs.first];
    const work: Work = {
      task: { query, clock },
      isDone: (chunk) => search.hasSearched(chunk),
      here: (chunk) => void search.inChunk(chunk),
      adopt: (chunk, mask) => search.adopt(chunk, mask),
      passed(index) {
        const { chunk, searched } = waiting[index]!;
        done += chunk.length;
        if (performance.now() < dueAt) return true;
        // The questions about the same filter share the work, and may have finished it.
        if (waiting.every((each) => search.hasSearched(each.chunk))) return false;
        onStep({ searched, share: Math.min(1, done / rows) });
        dueAt = performance.now() + stepMs.later;
        return true;
      },
    };
    await shareOut(
      waiting.map(({ chunk }) => chunk),
      work,
      signal,
    );
  }

  /** A tail's clock moves on every few seconds, which would otherwise search all rows again. */
  private searchFor({ query, clock }: Filter, readsPatterns: boolean): Search {
    const { column, templatesOf } = this.patterns;
    return this.searches.get(
      [query, readsClock(query) && clock],
      () => new Search(compileMatcher(query, clock, column), readsPatterns ? templatesOf : undefined),
    );
  }

  async context({ ref, before, after, sameStream }: ContextRequest, signal: AbortSignal): Promise<Row[]> {
    const { store } = this;
    const own = placeOfRef(store, ref);
    if (!own) return [];
    const place = placeOf(own.chunk.stream);
    const wanted = new Set(store.streams().filter((one) => !one.dropped && (!sameStream || placeOf(one) === place)));
    const sets = store.chunks.filter(({ stream }) => wanted.has(stream)).map((chunk) => everyRowOf(chunk));
    const list = await new RowList(sets).prepared(signal);
    const position = own.chunk.isLost ? null : list.positionOf(own);
    if (position === null) return [];
    const from = Math.max(0, position - before);
    return Array.from({ length: Math.min(list.length, position + after + 1) - from }, (_, index) => {
      const { chunk, row } = list.at(from + index);
      return rowAt(chunk, row, refOf(store, chunk, row));
    });
  }

  async hasRoot(path: string[], _range: TimeRange, signal: AbortSignal): Promise<boolean> {
    if (isColumnPath(path, this.columns)) return true;
    const isIn = this.rootTest(path);
    for (const chunk of this.store.chunks.toReversed()) {
      if (chunk.stream.dropped || chunk.isLost) continue;
      if (isIn(chunk)) return true;
      await pace(signal);
    }
    return false;
  }

  protected rootTest(path: string[]): (chunk: Chunk) => boolean {
    // Any leading part of the path may be one key with dots in it.
    const roots = path.map((_, last) => path.slice(0, last + 1));
    // Every row has `parsed`, so only the name under it tells.
    if (path[0] === "parsed" && path.length > 1) roots[0] = ["body", "parsed"];
    const readers = roots.map((root) =>
      columnReader({ path: root, modifiers: [], span: { from: 0, to: 0 } }, this.patterns.column),
    );
    return (chunk) => readers.map((read) => read(chunk)).some(({ size, isDeclared }) => size > 1 || isDeclared);
  }
}
