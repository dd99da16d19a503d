import { pace } from "../model/pace.ts";
import { sameItems } from "../model/recent.ts";
import type { TimeRange } from "../model/time.ts";
import { type Chunk, ROW_BITS, ROW_MASK } from "../store/chunk.ts";
import type { Store } from "../store/store.ts";
import type { Matcher } from "./matcher.ts";
import { narrowToRange, overlapWith } from "./time-mask.ts";

/** The matches within one chunk: 1 in `mask` for each. Rows beyond the mask's length came later and do not count. */
export interface ChunkMatches {
  chunk: Chunk;
  mask: Uint8Array;
  count: number;
}

export function withCount(chunk: Chunk, mask: Uint8Array): ChunkMatches {
  const words = new Uint32Array(mask.buffer, 0, mask.length >>> 2);
  let count = 0;
  // The product's top byte is the sum of the word's four bytes.
  for (let word = 0; word < words.length; word++) count += Math.imul(words[word]!, 0x01010101) >>> 24;
  for (let row = words.length * 4; row < mask.length; row++) count += mask[row]!;
  return { chunk, mask, count };
}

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
      if (overlap === "none" || length === 0) continue;
      let matches = this.inChunk(chunk);
      if (overlap === "some" || matches.mask.length > length) {
        const mask = matches.mask.slice(0, length);
        narrowToRange(chunk, mask, range);
        matches = withCount(chunk, mask);
      }
      if (matches.count > 0) found.push(matches);
      await pace(signal);
    }
    return found;
  }

  private inChunk(chunk: Chunk): ChunkMatches {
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

export function countOf(matches: readonly ChunkMatches[]): number {
  return matches.reduce((sum, { count }) => sum + count, 0);
}

/** Matches oldest first. It holds its own chunks, so its rows outlast an eviction. */
export interface MatchList {
  ids: Uint32Array;
  slots: (Chunk | undefined)[];
}

export function inTimeOrder(store: Store, matches: readonly ChunkMatches[]): MatchList {
  const held = matches.filter(({ chunk }) => store.slots[chunk.slot] === chunk);
  const none = new Uint8Array(0);
  const masks: Uint8Array[] = Array.from(store.slots, () => none);
  const slots: MatchList["slots"] = Array.from(store.slots, () => undefined);
  for (const { chunk, mask } of held) {
    masks[chunk.slot] = mask;
    slots[chunk.slot] = chunk;
  }
  const order = store.order.sorted();
  const ids = new Uint32Array(countOf(held));
  if (ids.length === order.length) ids.set(order);
  else gather(order, masks, ids);
  return { ids, slots };
}

function gather(order: Uint32Array, masks: readonly Uint8Array[], ids: Uint32Array): void {
  for (let index = 0, found = 0; found < ids.length; index++) {
    const id = order[index]!;
    const mask = masks[id >>> ROW_BITS]!;
    const row = id & ROW_MASK;
    // Writing every id and advancing only on a match leaves the processor no branch to guess.
    ids[found] = id;
    if (row < mask.length) found += mask[row]!;
  }
}
