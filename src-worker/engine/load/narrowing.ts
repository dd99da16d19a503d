import { compileQuery } from "../../language/evaluate.ts";
import { printQuery } from "../../language/print.ts";
import { parsePlan } from "../../language/stages/parse-plan.ts";
import { EVERY_ROW } from "../../language/stages/plan.ts";
import { fieldsOfQuery, leavesOf, readsClock } from "../../language/walk.ts";
import type { TableDataset } from "../../model/dataset.ts";
import { LanguageError, UserError } from "../../model/errors.ts";
import type { Feed, FeedRequest } from "../../model/feed.ts";
import { PART_COLUMN } from "../../model/kinds/merged.ts";
import type { Source } from "../../model/source/source.ts";
import { EVERYTHING, type StoreRequest } from "../../model/store-request.ts";
import type { Query } from "../../model/syntax.ts";
import { floorToMs, type TimeRange } from "../../model/time.ts";
import { LevelCodes } from "../../severity/level-codes.ts";

/** A part with more rows than this in the range is large. */
export const MANY_ROWS = 200_000;

const ANY_CLOCK = { nowMs: 0, timeZone: "UTC" };

/** A part has these only once it stands in the merged timeline. */
const OF_THE_MERGE = [PART_COLUMN, "own_source", "origin", "pattern"];

function termsOf(query: Query): Query[] {
  return query.type === "and" ? query.terms.flatMap(termsOf) : [query];
}

function rejectsPart(term: Query, slug: string): boolean {
  if (!leavesOf(term).every(({ leaf }) => leaf.type !== "text" && leaf.field.path[0] === PART_COLUMN)) return false;
  const row = { ref: "", time: null, severity: "", text: "", body: "", columns: { [PART_COLUMN]: slug }, extras: {} };
  return !readsClock(term) && !compileQuery(term, ANY_CLOCK)(row);
}

/**
 * The terms of a merged source's query that a part can decide by itself, all of which every match passes. Null when the
 * query rules the part out.
 */
function termsForPart(text: string, columns: readonly string[], slug: string): Query[] | null {
  try {
    const terms = termsOf(parsePlan(text, columns).filter);
    if (terms.some((term) => rejectsPart(term, slug))) return null;
    return terms.filter(
      (term) => !readsClock(term) && !fieldsOfQuery(term).some(({ path }) => OF_THE_MERGE.includes(path[0]!)),
    );
  } catch (error) {
    if (error instanceof LanguageError) return [];
    throw error;
  }
}

/** A store that will not count may still send rows, and says what is wrong if it will not. */
async function countIn(feed: Feed, request: FeedRequest, signal: AbortSignal): Promise<number> {
  const { from, to } = request.range;
  const tally = { fromMs: floorToMs(from ?? 0n), toMs: (to === null ? Date.now() : floorToMs(to)) + 1 };
  const counting = { ...request, follow: false, preview: false, store: { wanted: EVERYTHING, tally } };
  try {
    for await (const event of feed(counting, signal))
      if ("tally" in event) return event.tally.cells.reduce((sum, { rows }) => sum + rows, 0);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
  }
  return 0;
}

/**
 * Which rows of a table or a log store a merged source reads. All is best while they are few, since no later question
 * then needs the part again. Of a large one, it is those that may match the query.
 */
export class Narrowing {
  /** The terms that it is read for: none for all rows, and null for no row. Undefined until its size is known. */
  private terms: Query[] | null | undefined;
  private isLarge = false;

  /** `columns` may grow. */
  constructor(
    private readonly slug: string,
    private readonly query: string,
    private readonly columns: readonly string[],
  ) {}

  get remark(): string | undefined {
    if (!this.terms?.length) return undefined;
    return "It has many rows in this range, so it is read only for the query. Context and traces lack its other rows";
  }

  /** `isWhole` says that every row which was asked for came. */
  serves(query: string, isWhole: boolean): boolean {
    if (query === this.query) return true;
    const wanted = termsForPart(query, this.columns, this.slug)?.map(printQuery);
    if (!wanted) return true;
    const read = this.terms?.map(printQuery);
    if (!read?.every((term) => wanted.includes(term))) return false;
    return isWhole || !this.isLarge || read.length === wanted.length;
  }

  /** Null for no row. */
  async ofTable(table: TableDataset, range: TimeRange, signal: AbortSignal): Promise<Query | null> {
    const countOf = (query: Query): Promise<number> => table.select({ query, range, clock: ANY_CLOCK }).count(signal);
    let terms = this.termsAmong(await countOf(EVERY_ROW));
    // What the database cannot run, such as a lookahead, is left to the engine.
    if (terms?.length && (await countOf({ type: "and", terms }).catch(() => null)) === null) terms = [];
    this.terms = terms;
    return terms && { type: "and", terms };
  }

  ofStore(source: Source, feed: Feed): Feed {
    const decide = async (request: FeedRequest, signal: AbortSignal): Promise<StoreRequest | undefined | null> => {
      if (this.terms === undefined) this.terms = this.termsAmong(await countIn(feed, request, signal));
      if (!this.terms?.length) return this.terms && undefined;
      const { wantedOf } = await import("../stores/wanted.ts");
      const levels = new LevelCodes(source.severity_rules.remap);
      const filter = { query: { type: "and" as const, terms: this.terms }, range: request.range, clock: ANY_CLOCK };
      return { wanted: wantedOf(filter, (stated) => levels.names[levels.ofText(stated)]!) };
    };
    return async function* (request, signal) {
      const store = await decide(request, signal);
      yield* store === null ? [{ type: "listed" as const }] : feed({ ...request, store }, signal);
    };
  }

  private termsAmong(rows: number): Query[] | null {
    this.isLarge = rows > MANY_ROWS;
    return this.isLarge ? termsForPart(this.query, this.columns, this.slug) : [];
  }
}
