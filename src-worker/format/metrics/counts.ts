/** A grouped histogram. Bucket `i` is `[edgesMs[i], edgesMs[i + 1])`. */
export interface GroupedCounts {
  source: string;
  /** The field that the series are values of; empty for an ungrouped histogram. */
  groupBy: string;
  edgesMs: readonly number[];
  series: readonly { label: string; counts: readonly number[] }[];
}

interface Point {
  dimensions: [key: string, value: string][];
  startMs: number;
  endMs: number;
  count: number;
}

export const METRIC_NAME = "logloupe.log.records";
const SOURCE_KEY = "source";
const MAX_KEY_LENGTH = 100;
const MAX_VALUE_LENGTH = 255;

/** Lower case, in dot-separated sections that each start with a letter or `_`. */
function dimensionKey(field: string): string {
  const key = field
    .toLowerCase()
    .split(".")
    .filter(Boolean)
    .map((section) => section.replace(/[^a-z0-9_-]/gu, "_").replace(/^(?![a-z_])/, "_"))
    .join(".")
    .slice(0, MAX_KEY_LENGTH)
    .replace(/\.$/, "");
  return key === SOURCE_KEY ? `log.${key}` : key || "_";
}

/** The cut may leave half a character, which is dropped with any other. Receivers refuse an empty value. */
function dimensionValue(text: string): string {
  const printable = text.replace(/[\p{Cc}\u2028\u2029]/gu, "_");
  return printable.slice(0, MAX_VALUE_LENGTH).replace(/\p{Cs}/gu, "") || "(empty)";
}

/** Series that normalising makes alike are added up: a receiver would keep only one of them. */
export function pointsOf({ source, groupBy, edgesMs, series }: GroupedCounts): Point[] {
  const grouped = groupBy.trim() !== "";
  const totals = new Map<string, number[]>();
  for (const { label, counts } of series) {
    const value = grouped ? dimensionValue(label) : "";
    const before = totals.get(value);
    totals.set(
      value,
      counts.map((count, bucket) => count + (before?.[bucket] ?? 0)),
    );
  }
  return [...totals].flatMap(([value, counts]) => {
    const dimensions: Point["dimensions"] = [[SOURCE_KEY, dimensionValue(source)]];
    if (grouped) dimensions.push([dimensionKey(groupBy.trim()), value]);
    return counts.map((count, bucket) => ({
      dimensions,
      startMs: edgesMs[bucket]!,
      endMs: edgesMs[bucket + 1]!,
      count,
    }));
  });
}

/** How one receiver takes points. A request is `prefix`, then points with one separating byte between, then `suffix`. */
export interface MetricsWriter {
  prefix: string;
  separator: "," | "\n";
  suffix: string;
  maxPoints: number;
  maxBytes: number;
  point(point: Point): string;
}
