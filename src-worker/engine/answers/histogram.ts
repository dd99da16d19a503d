import { bucketEdges } from "../../aggregate/bucket-edges.ts";
import { parseFields } from "../../language/parse-fields.ts";
import { isBareColumn } from "../../language/paths.ts";
import type { Filter } from "../../model/dataset.ts";
import { levelRank } from "../../model/levels.ts";
import { floorToMs, NANOS_PER_MS } from "../../model/time.ts";
import type { Histogram, Series } from "../api.ts";
import { type Session, selectForGrouping } from "../session.ts";
import { choiceOf } from "./choices.ts";

const TOP_VALUES = 8;
/** The eight standard levels and a few custom ones. */
const TOP_LEVELS = 12;

/** Where the range is open, the axis spans all rows that are held, so that it stays put while the query changes. */
export async function edgesFor(
  session: Session,
  filter: Filter,
  buckets: number,
  signal: AbortSignal,
): Promise<Pick<Histogram, "edgesMs" | "stepMs">> {
  let { from, to } = filter.range;
  if (from === null || to === null) {
    const extent = await session.extent(filter, signal);
    from ??= extent?.from ?? null;
    to ??= extent?.to ?? null;
  }
  if (from === null || to === null || from >= to) return { edgesMs: [], stepMs: 0 };
  return bucketEdges(floorToMs(from), floorToMs(to + NANOS_PER_MS - 1n), Math.max(1, buckets), filter.clock.timeZone);
}

function seriesOf(head: Pick<Series, "label" | "term" | "kind">, counts: number[]): Series {
  return { ...head, counts, total: counts.reduce((sum, count) => sum + count, 0) };
}

export async function histogram(
  session: Session,
  filter: Filter,
  groupByText: string,
  buckets: number,
  signal: AbortSignal,
): Promise<Histogram> {
  const [groupBy] = parseFields(groupByText);
  const byLevel = groupBy !== undefined && isBareColumn(groupBy, "severity");
  const edges = await edgesFor(session, filter, buckets, signal);
  if (edges.edgesMs.length === 0) return { ...edges, series: [] };
  const fields = groupBy ? [groupBy] : [];
  const unsampled = session.selectUnsampled(filter, fields);
  const countsDropped = unsampled === undefined ? undefined : unsampled !== null;
  const selection = unsampled ?? (await selectForGrouping(session, filter, fields, signal));
  const limit = byLevel ? TOP_LEVELS : TOP_VALUES;
  const { groups, other } = await selection.buckets(edges.edgesMs, groupBy ?? null, limit, signal);
  const series = groups.map(({ value, counts }) => {
    if (!groupBy) return seriesOf({ label: "Rows", term: null, kind: "all" }, counts);
    const kind = byLevel ? "level" : value === undefined ? "missing" : "value";
    return seriesOf({ ...choiceOf(groupBy.text, value), kind }, counts);
  });
  if (byLevel) series.sort((a, b) => levelRank(a.label) - levelRank(b.label));
  if (other) series.push(seriesOf({ label: "other", term: null, kind: "other" }, other));
  return { ...edges, series, countsDropped };
}
