import { parseField } from "../../language/parse-fields.ts";
import { isBareColumn } from "../../language/paths.ts";
import { joinNanos } from "../../model/time.ts";
import type { Cell } from "../connection/client.ts";
import type { Answers, RequestOf } from "../protocol.ts";
import { extractedLevel, remapped } from "../sql/severity/level.ts";
import { keyOf } from "../sql/stages/matches.ts";
import { cases, type Sql } from "../sql/syntax.ts";
import { is } from "../sql/values/value.ts";
import type { Scan } from "./scan.ts";

interface GroupKey {
  key: Sql;
  /** Whether some row of the group holds the value as text. */
  isText: Sql;
}

function groupValue(key: Cell | undefined, isText: Cell | undefined): string {
  return (Number(isText) && key !== "-" ? '"' : "") + String(key).slice(1);
}

/** The total comes first, under an empty key. `WITH TOTALS` would do, but it can garble a result that has no rows. */
function totalThenLargest(limit: number): Sql {
  return `GROUP BY __key WITH ROLLUP ORDER BY __size DESC, __key LIMIT ${limit + 1}`;
}

/** A row's bucket: -1 before the first edge, and the last edge's index from there on. */
export function bucketIndex(scan: Scan, edgesMs: readonly number[]): Sql {
  const { time, sql } = scan.row;
  const edges = edgesMs.map((ms) => time.tickAt(joinNanos(ms)));
  const [first, last] = [edges[0]!, edges.at(-1)!];
  const step = edges[1]! - first;
  const isEven = step > 0n && edges.every((edge, index) => edge === first + BigInt(index) * step);
  const inside = isEven
    ? `intDiv(${time.ticks} - ${sql.bind(first, "Int64")}, ${sql.bind(step, "Int64")})`
    : // Several edges may fall on one tick, whose rows belong to the last of them.
      `transform(roundDown(${time.ticks}, ${sql.bind(edges, "Array(Int64)")}), ${sql.bind([...new Set(edges)], "Array(Int64)")}, ` +
      `${sql.bind([...new Map(edges.map((edge, index) => [edge, index])).values()], "Array(Int64)")}, toInt64(0))`;
  const outside = [
    [`${time.ticks} < ${sql.bind(first, "Int64")}`, "-1"],
    [`${time.ticks} >= ${sql.bind(last, "Int64")}`, String(edges.length - 1)],
  ] as const;
  return `toInt16(${cases(outside, inside)})`;
}

/** Remapping the few distinct levels, after counting, spares the rows a regex each. */
function bucketKeys(scan: Scan, groupBy: string | null): { inner: GroupKey; outer: Sql } {
  if (groupBy === null) return { inner: { key: "'-'", isText: "0" }, outer: "__inner" };
  const field = parseField(groupBy);
  const { made } = scan.matches;
  if (!isBareColumn(field, "severity") || made.isMade("severity")) {
    const value = made.field(field);
    return { inner: { key: keyOf(value), isText: `max(${is(value, "text")})` }, outer: "__inner" };
  }
  const { row, layout } = scan;
  const level = row.sql.lambda((value) => remapped(row.sql, value, layout.source.severity_rules.remap));
  return { inner: { key: extractedLevel(row), isText: "1" }, outer: `concat('=', arrayMap(${level}, [__inner])[1])` };
}

/** One scan gives the largest groups, the rest, and the count of all matches. */
export async function readBuckets(scan: Scan, request: RequestOf<"buckets">): Promise<Answers["buckets"]> {
  const { edgesMs, groupBy, limit } = request;
  const { inner, outer } = bucketKeys(scan, groupBy);
  const counted = scan.select([
    `${inner.key} AS __inner`,
    `${bucketIndex(scan, edgesMs)} AS __bucket`,
    `${inner.isText} AS __text`,
    "count() AS __rows",
  ]);
  const {
    rows: [totals, ...rows],
  } = await scan.run(
    "histogram",
    `SELECT materialize(${outer}) AS __key, max(__text), sumMap([__bucket], [__rows]), sum(__rows) AS __size FROM (\n${counted}\nGROUP BY __inner, __bucket\n)\n` +
      totalThenLargest(limit),
  );
  const spread = (cell: Cell | undefined): number[] => {
    const [buckets = [], counts = []] = (cell ?? []) as Cell[][];
    const all = new Array<number>(edgesMs.length + 1).fill(0);
    buckets.forEach((bucket, index) => {
      all[Number(bucket) + 1] = Number(counts[index]);
    });
    return all;
  };
  const total = spread(totals?.[2]);
  return {
    groups: rows.map(([key, isText, counts]) => ({
      value: groupValue(key, isText),
      counts: spread(counts).slice(1, -1),
    })),
    total: total.slice(1, -1),
    before: total[0]!,
    after: total.at(-1)!,
  };
}
