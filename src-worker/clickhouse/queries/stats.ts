import { type Figures, MEASURABLE_TEXT } from "../../model/dataset.ts";
import type { Cell } from "../connection/client.ts";
import type { Answers, RequestOf } from "../protocol.ts";
import { isError, levelOf } from "../sql/severity/level.ts";
import { and, constant, type Sql, when } from "../sql/syntax.ts";
import { isKnown } from "../sql/values/value.ts";
import { bucketIndex, groupKey, groupValue } from "./groups.ts";
import type { Scan } from "./scan.ts";

const NO_FIGURES: Figures = { count: 0, failed: 0, measures: null };

/** NULL, which aggregates pass over, for a value that is no finite number. */
function measureOf(scan: Scan, field: string): Sql {
  const value = scan.field(field);
  const number = scan.row.sql.share(value.integer ? `toFloat64(${value.integer})` : `toFloat64OrZero(${value.text})`);
  const isNumber = value.integer
    ? []
    : [`match(${value.text}, ${constant(MEASURABLE_TEXT.source)})`, `isFinite(${number})`];
  return scan.row.sql.share(when(and(isKnown(value), ...isNumber), number, "NULL"));
}

function figureColumns(scan: Scan, { measure, apdexThreshold }: RequestOf<"stats">): Sql[] {
  const counts = ["count() AS __rows", `countIf(${isError(levelOf(scan.row))})`];
  if (measure === undefined) return counts;
  const number = `CAST(${measureOf(scan, measure)}, 'Nullable(Float64)')`;
  const spread = ["count", "min", "avg", "max", "quantilesExact(0.5, 0.95, 0.99)"].map((name) => `${name}(${number})`);
  if (apdexThreshold === undefined) return [...counts, ...spread];
  const limit = scan.row.sql.bind(apdexThreshold, "Float64");
  return [...counts, ...spread, `sum(multiIf(${number} <= ${limit}, 1, ${number} <= 4 * ${limit}, 0.5, 0))`];
}

function toFigures([count, failed, measured = 0, min, mean, max, percentiles, satisfied]: Cell[]): Figures {
  const figures = { count: Number(count), failed: Number(failed), measures: null };
  if (Number(measured) === 0) return figures;
  const [p50 = 0, p95 = 0, p99 = 0] = (percentiles as Cell[]).map(Number);
  const apdex = satisfied === undefined ? null : Number(satisfied) / Number(measured);
  const measures = {
    count: Number(measured),
    min: Number(min),
    mean: Number(mean),
    p50,
    p95,
    p99,
    max: Number(max),
    apdex,
  };
  return { ...figures, measures };
}

export async function readStats(scan: Scan, request: RequestOf<"stats">): Promise<Answers["stats"]> {
  const { groupBy, edgesMs, limit } = request;
  const keys = groupBy.map((field) => groupKey(scan.field(field)));
  const key = `CAST([${keys.map((one) => one.key).join(", ")}], 'Array(String)')`;
  const figures = figureColumns(scan, request);
  const columns = [
    `${key} AS __key`,
    `[${keys.map(({ isText }) => isText).join(", ")}]`,
    "toString(cityHash64(__key))",
  ];
  const overall = `${scan.select([...columns, ...figures])}\nGROUP BY __key ORDER BY __rows DESC, __key LIMIT ${limit}`;
  const rows = (await scan.run("stats", overall)).rows.filter((row) => Number(row[3]) > 0);
  const groups = rows.map(([found, isText, , ...cells]) => ({
    values: (found as Cell[]).map((one, index) => groupValue(one, (isText as Cell[])[index])),
    ...toFigures(cells),
  }));
  if (!edgesMs || groups.length === 0) return groups;

  const hashes = rows.map((row) => String(row[2]));
  const byTime = scan.select(
    [`toString(cityHash64(${key})) AS __group`, `${bucketIndex(scan, edgesMs)} AS __bucket`, ...figures],
    `__group IN ${scan.row.sql.bind(hashes, "Array(String)")}`,
  );
  const timed = await scan.run("stats over time", `${byTime}\nGROUP BY __group, __bucket`);
  const figuresAt = new Map(timed.rows.map(([group, bucket, ...cells]) => [`${group} ${bucket}`, toFigures(cells)]));
  return groups.map((group, index) => ({
    ...group,
    buckets: edgesMs.slice(1).map((_, bucket) => figuresAt.get(`${hashes[index]} ${bucket}`) ?? NO_FIGURES),
  }));
}
