import { foldCase } from "../language/text-search.ts";
import type { BucketCounts, ValueCounts } from "../model/dataset.ts";
import { pace } from "../model/pace.ts";
import type { ColumnReader } from "../search/columns.ts";
import { type ChunkMatches, countOf } from "../search/matches.ts";
import { partitionPoint } from "../store/arrays.ts";
import { Groups, largest } from "./groups.ts";

/** The bucket that holds `ms`: -1 before the first edge, and the last edge's index from there on. */
export function bucketOf(edgesMs: readonly number[], ms: number): number {
  return partitionPoint(0, edgesMs.length, (index) => edgesMs[index]! <= ms) - 1;
}

export async function countValues(
  matches: readonly ChunkMatches[],
  read: ColumnReader,
  limit: number,
  containing: string,
  signal: AbortSignal,
): Promise<ValueCounts> {
  const groups = new Groups();
  for (const found of matches) {
    groups.add(found, read(found.chunk));
    await pace(signal);
  }
  const needle = foldCase(containing);
  const wanted = groups.all().filter(({ text }) => needle === "" || foldCase(text ?? "").includes(needle));
  const top = largest(wanted, limit).map(({ value, count }) => ({ value, count }));
  return { top, other: top.reduce((rest, { count }) => rest - count, countOf(matches)) };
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
  signal: AbortSignal,
): Promise<BucketCounts> {
  const groups = new Groups();
  const grouped: { found: ChunkMatches; codes: Uint16Array; countByCode: Int32Array; groupByCode: Int32Array }[] = [];
  for (const found of matches) {
    const column = read(found.chunk);
    grouped.push({ found, codes: column.codes, ...groups.add(found, column) });
    await pace(signal);
  }
  const top = largest(groups.all(), limit);
  const buckets = Math.max(0, edgesMs.length - 1);
  const seriesByGroup = new Int32Array(groups.size).fill(top.length);
  for (const [series, { index }] of top.entries()) seriesByGroup[index] = series;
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
    groups: top.map(({ value }, series) => ({ value, counts: countsOf(series) })),
    other: groups.size > top.length ? countsOf(top.length) : null,
  };
}
