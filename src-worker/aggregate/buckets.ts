import { compareKeys } from "../language/stages/values.ts";
import type { BucketCounts } from "../model/dataset.ts";
import { pace } from "../model/pace.ts";
import type { Column } from "../search/column.ts";
import type { ColumnReader } from "../search/columns.ts";
import type { ChunkMatches } from "../search/matches.ts";
import { partitionPoint } from "../store/arrays.ts";
import { readable } from "../store/chunk-rows.ts";
import { firstOf, KeyIndex, type Room } from "./groups.ts";

/** The histogram. It is drawn again for each key that is typed, so it counts straight from the masks. */

/** The bucket that holds `ms`: -1 before the first edge, and the last edge's index from there on. */
export function bucketOf(edgesMs: readonly number[], ms: number): number {
  return partitionPoint(0, edgesMs.length, (index) => edgesMs[index]! <= ms) - 1;
}

/** A chunk with more values than this is grouped twice, where it is one of many, rather than keep a number for each. */
const KEPT_CODES = 256;

interface Grouped {
  countByCode: Int32Array;
  groupByCode: Int32Array;
}

function countCodes(found: ChunkMatches, column: Column): Int32Array {
  if (column.size === 1) return Int32Array.of(found.count);
  const known = found.count === found.chunk.length && column.counts;
  if (known) return new Int32Array(known);
  const [{ mask }, { codes, size }] = [found, column];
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
  const groupCodes = (found: ChunkMatches): Grouped => {
    const column = read(found.chunk);
    const countByCode = countCodes(found, column);
    const groupByCode = countByCode.map((count, code) => (count === 0 ? 0 : groups.idOf(column.valueAt(code))));
    return { countByCode, groupByCode };
  };
  const kept = new Map<ChunkMatches, Grouped & { state: object }>();
  for (const found of readable(matches)) {
    const { chunk } = found;
    const { countByCode, groupByCode } = groupCodes(found);
    for (let code = 0; code < countByCode.length; code++) {
      const group = groupByCode[code]!;
      if (countByCode[code]! > 0) totals[group] = (totals[group] ?? 0) + countByCode[code]!;
    }
    if (countByCode.length <= KEPT_CODES || !chunk.isOneOfMany)
      kept.set(found, { countByCode, groupByCode, state: chunk.state });
    await pace(signal);
  }
  const byText = (a: number, b: number): number =>
    compareKeys(groups.sortableAt(a), groups.sortableAt(b), "largest, then text");
  const top = firstOf(totals.length, limit, (a, b) => totals[b]! - totals[a]! || byText(a, b));
  const buckets = Math.max(0, edgesMs.length - 1);
  const seriesByGroup = new Int32Array(totals.length).fill(top.length);
  for (const [series, group] of top.entries()) seriesByGroup[group] = series;
  const counts = new Int32Array((top.length + 1) * buckets);
  for (const found of readable(matches)) {
    const known = kept.get(found);
    // A chunk that has grown since may give its values other codes.
    const { countByCode, groupByCode } = known?.state === found.chunk.state ? known : groupCodes(found);
    const offsets = groupByCode.map((group) => (seriesByGroup[group] ?? top.length) * buckets);
    const { minMs, maxMs, untimed } = found.chunk;
    const bucket = bucketOf(edgesMs, minMs);
    // A chunk that lies within one bucket has been counted already.
    if (untimed === 0 && bucket >= 0 && maxMs < (edgesMs[bucket + 1] ?? minMs)) {
      for (const [code, count] of countByCode.entries()) counts[offsets[code]! + bucket]! += count;
    } else tally(found, read(found.chunk).codes, offsets, edgesMs, counts);
    await pace(signal);
  }
  const countsOf = (series: number): number[] => [...counts.subarray(series * buckets, (series + 1) * buckets)];
  return {
    groups: top.map((group, series) => ({ value: groups.values[group], counts: countsOf(series) })),
    other: totals.length > top.length ? countsOf(top.length) : null,
  };
}
