import { compareKeys } from "../language/stages/values.ts";
import type { BucketCounts } from "../model/dataset.ts";
import { pace } from "../model/pace.ts";
import type { ColumnReader } from "../search/columns.ts";
import type { ChunkMatches } from "../search/matches.ts";
import { partitionPoint } from "../store/arrays.ts";
import { firstOf, KeyIndex, type Room } from "./groups.ts";

/** The histogram. It is drawn again for each key that is typed, so it counts straight from the masks. */

/** The bucket that holds `ms`: -1 before the first edge, and the last edge's index from there on. */
export function bucketOf(edgesMs: readonly number[], ms: number): number {
  return partitionPoint(0, edgesMs.length, (index) => edgesMs[index]! <= ms) - 1;
}

function countCodes(mask: Uint8Array, codes: Uint16Array, size: number): Int32Array {
  const counts = new Int32Array(size);
  for (let row = 0, { length } = mask; row < length; row++) counts[codes[row]!]! += mask[row]!;
  return counts;
}

/** Adds each match to `counts[offsets[its code] + its bucket]`. */
function tally(
  { chunk: { timeMs }, mask }: ChunkMatches,
  codes: Uint16Array,
  offsets: Int32Array,
  edgesMs: readonly number[],
  counts: Int32Array,
): void {
  let bucket = 0;
  let low = 0;
  let high = 0;
  for (let row = 0; row < mask.length; row++) {
    const ms = timeMs[row]!;
    // Neighbouring rows nearly always share a bucket.
    if (ms < low || ms >= high) {
      const found = bucketOf(edgesMs, ms);
      if (found < 0 || found === edgesMs.length - 1) continue;
      bucket = found;
      low = edgesMs[found]!;
      high = edgesMs[found + 1]!;
    }
    counts[offsets[codes[row]!]! + bucket]! += mask[row]!;
  }
}

export async function countBuckets(
  matches: readonly ChunkMatches[],
  edgesMs: readonly number[],
  read: ColumnReader,
  limit: number,
  room: Room,
  signal: AbortSignal,
): Promise<BucketCounts> {
  const groups = new KeyIndex(room);
  const totals: number[] = [];
  const grouped: { found: ChunkMatches; codes: Uint16Array; countByCode: Int32Array; groupByCode: Int32Array }[] = [];
  for (const found of matches) {
    const { codes, size, valueAt } = read(found.chunk);
    const countByCode = countCodes(found.mask, codes, size);
    const groupByCode = countByCode.map((count, code) => {
      if (count === 0) return 0;
      const group = groups.idOf(valueAt(code));
      totals[group] = (totals[group] ?? 0) + count;
      return group;
    });
    grouped.push({ found, codes, countByCode, groupByCode });
    await pace(signal);
  }
  const byText = (a: number, b: number): number =>
    compareKeys(groups.sortableAt(a), groups.sortableAt(b), "largest, then text");
  const top = firstOf(totals.length, limit, (a, b) => totals[b]! - totals[a]! || byText(a, b));
  const buckets = Math.max(0, edgesMs.length - 1);
  const seriesByGroup = new Int32Array(totals.length).fill(top.length);
  for (const [series, group] of top.entries()) seriesByGroup[group] = series;
  const counts = new Int32Array((top.length + 1) * buckets);
  for (const { found, codes, countByCode, groupByCode } of grouped) {
    const offsets = groupByCode.map((group) => seriesByGroup[group]! * buckets);
    const { minMs, maxMs, untimed } = found.chunk;
    const bucket = bucketOf(edgesMs, minMs);
    // A chunk that lies within one bucket has been counted already.
    if (untimed === 0 && bucket >= 0 && maxMs < (edgesMs[bucket + 1] ?? minMs)) {
      for (const [code, count] of countByCode.entries()) counts[offsets[code]! + bucket]! += count;
    } else tally(found, codes, offsets, edgesMs, counts);
    await pace(signal);
  }
  const countsOf = (series: number): number[] => [...counts.subarray(series * buckets, (series + 1) * buckets)];
  return {
    groups: top.map((group, series) => ({ value: groups.values[group], counts: countsOf(series) })),
    other: totals.length > top.length ? countsOf(top.length) : null,
  };
}
