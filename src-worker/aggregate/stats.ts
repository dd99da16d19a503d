import type { StatsGroup, StatsRequest } from "../model/dataset.ts";
import { isErrorLevel } from "../model/levels.ts";
import { pace } from "../model/pace.ts";
import type { FieldRef } from "../model/syntax.ts";
import { constantColumn } from "../search/column.ts";
import type { ColumnReader } from "../search/columns.ts";
import type { ChunkMatches } from "../search/matches.ts";
import { bucketOf } from "./counts.ts";
import { measureOf, Tally } from "./figures.ts";
import { compareTexts, type Group, Groups } from "./groups.ts";

/** A combination of values, one for each of the fields read so far. */
interface Combination {
  groupIndexes: number[];
  count: number;
  longer?: Map<number, Combination>;
  tally?: Tally;
  bucketTallies?: Tally[];
}

function extend(combination: Combination, group: number, made: Combination[]): Combination {
  combination.longer ??= new Map();
  let longer = combination.longer.get(group);
  if (!longer) {
    longer = { groupIndexes: [...combination.groupIndexes, group], count: 0 };
    combination.longer.set(group, longer);
    made.push(longer);
  }
  return longer;
}

/** Each match's combination, chunk by chunk, and the largest combinations with their values. */
async function combine(
  matches: readonly ChunkMatches[],
  readers: readonly ColumnReader[],
  limit: number,
  signal: AbortSignal,
): Promise<{ byRow: Combination[][]; top: { combination: Combination; groups: Group[] }[] }> {
  const root: Combination = { groupIndexes: [], count: 0 };
  const made = [root];
  const fields = readers.map((read) => ({ read, groups: new Groups() }));
  const byRow: Combination[][] = [];
  for (const found of matches) {
    const { mask } = found;
    const rows = new Array<Combination>(mask.length).fill(root);
    for (const { read, groups } of fields) {
      const column = read(found.chunk);
      const { groupByCode } = groups.add(found, column);
      for (let row = 0; row < mask.length; row++) {
        if (mask[row] === 1) rows[row] = extend(rows[row]!, groupByCode[column.codes[row]!]!, made);
      }
    }
    for (let row = 0; row < mask.length; row++) rows[row]!.count += mask[row]!;
    byRow.push(rows);
    await pace(signal);
  }
  const groupsByField = fields.map(({ groups }) => groups.all());
  const top = made
    .filter(({ count }) => count > 0)
    .map((combination) => ({
      combination,
      groups: combination.groupIndexes.map((index, field) => groupsByField[field]![index]!),
    }))
    .sort(
      (a, b) =>
        b.combination.count - a.combination.count ||
        a.groups.reduce((order, { text }, field) => order || compareTexts(text, b.groups[field]!.text), 0),
    );
  return { byRow, top: top.slice(0, limit) };
}

export async function computeStats(
  matches: readonly ChunkMatches[],
  request: StatsRequest,
  readerOf: (field: FieldRef) => ColumnReader,
  signal: AbortSignal,
): Promise<StatsGroup[]> {
  const { edgesMs, apdexThreshold } = request;
  const { byRow, top } = await combine(matches, request.groupBy.map(readerOf), request.limit, signal);
  for (const { combination } of top) {
    combination.tally = new Tally();
    combination.bucketTallies = edgesMs?.slice(1).map(() => new Tally());
  }
  const readMeasure = request.measure ? readerOf(request.measure) : () => constantColumn(undefined);
  for (const [index, { chunk, mask }] of matches.entries()) {
    const { codes, size, valueAt } = readMeasure(chunk);
    const measures = Float64Array.from({ length: size }, (_, code) => measureOf(valueAt(code)));
    const failures = chunk.levelNames.map(isErrorLevel);
    for (let row = 0; row < mask.length; row++) {
      const { tally, bucketTallies } = byRow[index]![row]!;
      if (mask[row] === 0 || !tally) continue;
      const failed = failures[chunk.levelCodes[row]!]!;
      const measure = measures[codes[row]!]!;
      tally.add(failed, measure);
      if (edgesMs) bucketTallies?.[bucketOf(edgesMs, chunk.timeMs[row]!)]?.add(failed, measure);
    }
    await pace(signal);
  }
  return top.map(({ combination: { tally, bucketTallies }, groups }) => ({
    values: groups.map(({ value }) => value),
    ...tally!.figures(apdexThreshold),
    ...(bucketTallies && { buckets: bucketTallies.map((bucket) => bucket.figures(apdexThreshold)) }),
  }));
}
