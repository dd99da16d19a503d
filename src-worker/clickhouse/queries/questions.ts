import { computeStats, countValues } from "../../aggregate/questions.ts";
import { parseField } from "../../language/parse-fields.ts";
import type { Selection } from "../../model/dataset.ts";
import type { Definition } from "../../model/plan.ts";
import { joinNanos } from "../../model/time.ts";
import { readTable, writeValue } from "../dataset/wire.ts";
import type { Answers, RequestOf } from "../protocol.ts";
import { computed, NO_NANOS, NO_NUMBER } from "../sql/stages/amounts.ts";
import type { MadeRow } from "../sql/stages/expressions.ts";
import { when } from "../sql/syntax.ts";
import { aggregateMatches } from "./aggregate.ts";
import { readSummary } from "./counts.ts";
import { bucketIndex } from "./groups.ts";
import type { Scan } from "./scan.ts";

/** The requests `values` and `stats`, which scripts may send. The page asks for the same through `aggregate`. */

/** No column's name holds a NUL. */
const BUCKET = "\0bucket";
const BUCKET_KEY: Definition = {
  name: BUCKET,
  text: BUCKET,
  expr: { type: "field", field: { path: [BUCKET], modifiers: [], span: { from: 0, to: 0 } } },
};

function grouper(scan: Scan, row?: MadeRow): Pick<Selection, "aggregate"> {
  return { aggregate: async (aggregation) => readTable(await aggregateMatches(scan, aggregation, row)) };
}

export async function readValues(scan: Scan, request: RequestOf<"values">): Promise<Answers["values"]> {
  const { filter, field, limit, containing } = request;
  const count = async (): Promise<number> => (await readSummary(scan, { ask: "summary", filter })).count;
  const selection = { ...grouper(scan), count };
  const { top, other } = await countValues(selection, parseField(field), limit, containing, scan.signal);
  return { top: top.map((one) => ({ ...one, value: writeValue(one.value) })), other };
}

/** A request's edges may lie anywhere, so no `bin` gives them. */
function withBucketStart(scan: Scan, edgesMs: number[]): MadeRow {
  const { sql } = scan.row;
  const index = sql.step(bucketIndex(scan, edgesMs));
  const starts = sql.bind(
    edgesMs.map((ms) => joinNanos(Math.max(-9e12, Math.min(ms, 9e12)))),
    "Array(Int64)",
  );
  const start = when(`${index} >= 0`, `${starts}[${index} + 1]`, NO_NANOS);
  return scan.matches.made.withValue(BUCKET, computed(sql, NO_NUMBER, start));
}

export async function readStats(scan: Scan, request: RequestOf<"stats">): Promise<Answers["stats"]> {
  const { edgesMs } = request;
  const groupBy = request.groupBy.map((field) => parseField(field));
  const measure = request.measure === undefined ? undefined : parseField(request.measure);
  const selection = grouper(scan, edgesMs && withBucketStart(scan, edgesMs));
  const groups = await computeStats(selection, { ...request, groupBy, measure }, scan.signal, BUCKET_KEY);
  return groups.map((group) => ({ ...group, values: group.values.map(writeValue) }));
}
