import { joinNanos } from "../../model/time.ts";
import { METRIC_NAME, type MetricsWriter } from "./counts.ts";

const DELTA = 1;

const attribute = ([key, value]: [string, string]): object => ({ key, value: { stringValue: value } });

const metric = {
  name: METRIC_NAME,
  description: "Log records that matched the query",
  unit: "{record}",
  sum: { aggregationTemporality: DELTA, isMonotonic: true, dataPoints: ["POINTS"] },
};

const [prefix, suffix] = JSON.stringify({
  resourceMetrics: [
    {
      resource: { attributes: [attribute(["service.name", "logloupe"])], droppedAttributesCount: 0 },
      scopeMetrics: [{ scope: { name: "logloupe" }, metrics: [metric] }],
    },
  ],
}).split('"POINTS"') as [string, string];

export const otlpWriter: MetricsWriter = {
  prefix,
  separator: ",",
  suffix,
  maxPoints: 15_000,
  maxBytes: 4_000_000,
  point: ({ dimensions, startMs, endMs, count }) =>
    JSON.stringify({
      attributes: dimensions.map(attribute),
      startTimeUnixNano: String(joinNanos(startMs)),
      timeUnixNano: String(joinNanos(endMs)),
      asInt: String(count),
    }),
};
