import { Aggregator, type PartialGroups } from "../aggregate/aggregate.ts";
import { ColumnScope } from "../aggregate/column-scope.ts";
import { Room } from "../aggregate/groups.ts";
import type { Filter } from "../model/dataset.ts";
import type { EntryBatch } from "../model/entries.ts";
import type { LevelColumn } from "../model/levels.ts";
import type { Aggregation } from "../model/plan.ts";
import type { ColumnReader } from "../search/columns.ts";
import type { Matcher } from "../search/matcher.ts";
import type { ChunkMatches } from "../search/matches.ts";
import { narrowToRange, overlapWith } from "../search/time-mask.ts";
import { withRoom } from "../store/arrays.ts";
import { pickEntries } from "../store/batches.ts";
import { Chunk, MAX_CHUNK_ROWS } from "../store/chunk.ts";
import { withCount } from "../store/chunk-rows.ts";
import type { Stream } from "../store/stream.ts";
import { candidates } from "./sorted-runs.ts";

/** A question that each chunk can answer for itself, as it travels to a helper. */
export interface SharedQuestion {
  filter: Filter;
  /** Without it, the matching entries are wanted. */
  aggregation: Aggregation | undefined;
  /** Only the newest so many of them. */
  limit: number;
}

/** What stands for the entries that a helper did not send back. */
export interface Digest {
  rows: number;
  /** How many of them matched, unless they are among `groups`, and how many were overlong. */
  matched: number;
  cut: number;
  groups: PartialGroups[];
}

function noPatterns(): never {
  throw new Error("Patterns need every row at once");
}

/** A filter and its `where` stages, for chunks that come one at a time. */
export class Narrowing {
  /** With the fields that the stages make. */
  readonly scope: ColumnScope;
  private readonly matchers: Matcher[];

  constructor(
    private readonly filter: Filter,
    patterns: ColumnReader = noPatterns,
  ) {
    this.scope = new ColumnScope(filter.clock, patterns);
    this.matchers = [this.scope.matcher(filter.query)];
    for (const stage of filter.stages ?? []) {
      if ("definitions" in stage) this.scope = this.scope.with(stage.definitions);
      else if (stage.type === "where") this.matchers.push(this.scope.matcher(stage.query));
    }
  }

  matchesIn(chunk: Chunk): ChunkMatches {
    const { range } = this.filter;
    const overlap = overlapWith(chunk, range);
    const mask = new Uint8Array(chunk.length).fill(Number(overlap !== "none"));
    if (overlap === "some") narrowToRange(chunk, mask, range);
    for (const matcher of this.matchers) if (mask.includes(1)) matcher(chunk, mask);
    return withCount(chunk, mask);
  }
}

type Batches = [EntryBatch, LevelColumn][];

/** Searches and groups the entries of pieces, one piece at a time. */
export class Digester {
  private readonly narrowing: Narrowing;
  private readonly aggregator: Aggregator | undefined;
  private readonly limit: number;
  /** Each chunk is done with before the next is made. */
  private text: Uint8Array = new Uint8Array(0);

  constructor({ filter, aggregation, limit }: SharedQuestion) {
    this.limit = limit;
    this.narrowing = new Narrowing(filter);
    const room = new Room({ budgetBytes: Number.POSITIVE_INFINITY, memoryBytes: 0, spill: undefined });
    this.aggregator = aggregation && new Aggregator(aggregation, this.narrowing.scope, room);
  }

  digest(stream: Stream, all: Batches): { batches: Batches; digest: Digest } {
    const digest: Digest = { rows: 0, matched: 0, cut: 0, groups: [] };
    const batches: Batches = [];
    for (const some of inChunks(all)) {
      const matches = this.narrowing.matchesIn(this.chunkOf(stream, some));
      if (this.aggregator && matches.count > 0) digest.groups.push(this.aggregator.partial(matches));
      const sent = new Uint8Array(matches.mask.length);
      const rows = this.aggregator ? [] : candidates(matches, this.limit);
      for (const row of rows) sent[row] = 1;
      if (!this.aggregator) digest.matched += matches.count - rows.length;
      let row = 0;
      for (const [batch, levels] of some) {
        const mask = sent.subarray(row, row + batch.length);
        const kept = rows.length > 0 ? indexesOf(mask) : [];
        if (kept.length > 0)
          batches.push(kept.length === batch.length ? [batch, levels] : pickEntries(batch, levels, kept));
        digest.rows += batch.length - kept.length;
        digest.cut += batch.extras?.filter((extras, at) => extras?.cutBytes && mask[at] === 0).length ?? 0;
        row += batch.length;
      }
    }
    return { batches, digest };
  }

  private chunkOf(stream: Stream, batches: Batches): Chunk {
    const chunk = new Chunk(stream, 0, 0);
    const sum = (sizeOf: (batch: EntryBatch) => number): number =>
      batches.reduce((total, [batch]) => total + sizeOf(batch), 0);
    this.text = withRoom(
      this.text,
      sum(({ bytes }) => bytes.length),
    );
    chunk.text.bytes = this.text;
    chunk.reserve(
      sum(({ length }) => length),
      0,
    );
    for (const [batch, levels] of batches) chunk.append(batch, levels, 0, batch.length, 0);
    return chunk;
  }
}

function indexesOf(mask: Uint8Array): number[] {
  const indexes: number[] = [];
  for (let at = 0; at < mask.length; at++) if (mask[at] === 1) indexes.push(at);
  return indexes;
}

/** In runs that each fit a chunk. */
function inChunks(all: Batches): Batches[] {
  const runs: Batches[] = [];
  let rows = MAX_CHUNK_ROWS;
  for (const [batch, levels] of all) {
    for (let from = 0; from < batch.length; from += MAX_CHUNK_ROWS) {
      const length = Math.min(MAX_CHUNK_ROWS, batch.length - from);
      if (rows + length > MAX_CHUNK_ROWS) [rows] = [0, runs.push([])];
      const indexes = (): number[] => Array.from({ length }, (_, at) => from + at);
      runs.at(-1)!.push(length === batch.length ? [batch, levels] : pickEntries(batch, levels, indexes()));
      rows += length;
    }
  }
  return runs;
}
