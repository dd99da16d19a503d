import { pace } from "../model/pace.ts";
import { sameItems } from "../model/recent.ts";
import type { TimeRange } from "../model/time.ts";
import type { Chunk } from "../store/chunk.ts";
import { type ChunkRows, withCount } from "../store/chunk-rows.ts";
import type { Matcher } from "./matcher.ts";
import { narrowToRange, overlapWith } from "./time-mask.ts";

/** The matches within one chunk. */
export type ChunkMatches = ChunkRows;

/** Remembers what one query matched in each chunk, so that zooming and new rows search only what is new. */
export class Search {
  private readonly known = new WeakMap<Chunk, { inputs: readonly unknown[]; matches: ChunkMatches }>();

  constructor(
    private readonly matcher: Matcher,
    /** What the matcher reads of a chunk beside its rows. */
    private readonly otherInputs: (chunk: Chunk) => readonly unknown[] = () => [],
  ) {}

  /** The chunks with a match in the range, among the rows that had arrived at `mark`. */
  async run(chunks: readonly Chunk[], range: TimeRange, mark: number, signal: AbortSignal): Promise<ChunkMatches[]> {
    const found: ChunkMatches[] = [];
    for (const chunk of chunks) {
      const overlap = overlapWith(chunk, range);
      const length = chunk.lengthAt(mark);
      if (overlap === "none" || length === 0 || chunk.isLost) continue;
      let matches = this.inChunk(chunk);
      if (overlap === "some" || matches.length > length) {
        const mask = matches.mask.slice(0, length);
        narrowToRange(chunk, mask, range);
        matches = withCount(chunk, mask);
      }
      if (matches.count > 0) found.push(matches);
      await pace(signal);
    }
    return found;
  }

  hasSearched(chunk: Chunk): boolean {
    return this.known.get(chunk)?.inputs[0] === chunk.state;
  }

  /** Takes the matches that another thread found, of a query that has no other inputs. */
  adopt(chunk: Chunk, mask: Uint8Array): void {
    this.known.set(chunk, { inputs: [chunk.state], matches: withCount(chunk, mask) });
  }

  inChunk(chunk: Chunk): ChunkMatches {
    const inputs = [chunk.state, ...this.otherInputs(chunk)];
    const known = this.known.get(chunk);
    if (known && sameItems(known.inputs, inputs)) return known.matches;
    const mask = new Uint8Array(chunk.length).fill(1);
    this.matcher(chunk, mask);
    const matches = withCount(chunk, mask);
    this.known.set(chunk, { inputs, matches });
    return matches;
  }
}
