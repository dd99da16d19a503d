import { ValueType } from "@opentelemetry/api";
import { JsonMetricsSerializer } from "@opentelemetry/otlp-transformer";
import { resourceFromAttributes } from "@opentelemetry/resources";
import { AggregationTemporality, DataPointType } from "@opentelemetry/sdk-metrics";
import { expect, test } from "vitest";
import { formatMetrics } from "./export-metrics.ts";

const START_MS = 1_768_435_200_250;
const edges = (buckets: number) => Array.from({ length: buckets + 1 }, (_, at) => START_MS + at * 60_000);
const counts = (groupBy: string, labels: string[], buckets = 1) => ({
  source: "shop",
  groupBy,
  edgesMs: edges(buckets),
  series: labels.map((label) => ({ label, counts: Array<number>(buckets).fill(2) })),
});
const pointsIn = (request: string) => JSON.parse(request).resourceMetrics[0].scopeMetrics[0].metrics[0].sum.dataPoints;

test("OTLP is what OpenTelemetry's own serializer writes for the same points", () => {
  const series = [
    { label: "ERROR", counts: [3, 0] },
    { label: 'a "é"', counts: [1, 2 ** 40] },
  ];
  const edgesMs = edges(2);
  const hrTime = (ms: number): [number, number] => [Math.floor(ms / 1000), (ms % 1000) * 1e6];
  const bytes = JsonMetricsSerializer.serializeRequest({
    resource: resourceFromAttributes({ "service.name": "logloupe" }),
    scopeMetrics: [
      {
        scope: { name: "logloupe" },
        metrics: [
          {
            descriptor: {
              name: "logloupe.log.records",
              description: "Log records that matched the query",
              unit: "{record}",
              valueType: ValueType.INT,
            },
            dataPointType: DataPointType.SUM,
            aggregationTemporality: AggregationTemporality.DELTA,
            isMonotonic: true,
            dataPoints: series.flatMap(({ label, counts }) =>
              counts.map((value, at) => ({
                attributes: { source: "shop", severity: label },
                startTime: hrTime(edgesMs[at]!),
                endTime: hrTime(edgesMs[at + 1]!),
                value,
              })),
            ),
          },
        ],
      },
    ],
  });
  // The protocol writes a 64-bit integer as text, and allows the number that this serializer gives for `asInt`.
  const theirs = JSON.parse(new TextDecoder().decode(bytes), (key, value) => (key === "asInt" ? String(value) : value));
  const ours = formatMetrics("otlp", { source: "shop", groupBy: "severity", edgesMs, series });
  expect(ours.map((request) => JSON.parse(request))).toEqual([theirs]);
});

test.each([
  ["", "all", "source=shop"],
  ["HTTP.Status Code|lower", 'a b,c="d"\\', String.raw`source=shop,http.status_code_lower=a\ b\,c\=\"d\"\\`],
  ["items.0", "x\nevil count,delta=9", String.raw`source=shop,items._0=x_evil\ count\,delta\=9`],
  ["source", "", "source=shop,log.source=(empty)"],
  ["k".repeat(150), " ".repeat(300), `source=shop,${"k".repeat(100)}=${"\\ ".repeat(255)}`],
  ["k", `${"x".repeat(254)}😀`, `source=shop,k=${"x".repeat(254)}`],
])("a Dynatrace line is normalised (%#)", (groupBy, label, dimensions) => {
  expect(formatMetrics("dynatrace", counts(groupBy, [label]))).toEqual([
    `logloupe.log.records,${dimensions} count,delta=2 ${START_MS + 60_000}`,
  ]);
});

test("series that normalising makes alike are added up", () => {
  expect(pointsIn(formatMetrics("otlp", counts("k", ["a\n", "a\t"]))[0]!)).toMatchObject([{ asInt: "4" }]);
});

test("requests are split at the limit on points or on bytes, whichever comes first, and lose nothing", () => {
  const lengths = (requests: string[]) => requests.map((request) => pointsIn(request).length);
  expect(lengths(formatMetrics("otlp", counts("k", ["a"], 15_001)))).toEqual([15_000, 1]);
  const wide = formatMetrics("otlp", counts("k", ["語".repeat(255)], 5000));
  expect(Buffer.byteLength(wide[0]!)).toSatisfy((bytes: number) => bytes <= 4e6 && bytes > 3.99e6);
  expect(lengths(wide).reduce((sum, length) => sum + length)).toBe(5000);
  expect(formatMetrics("dynatrace", counts("k", ["a"], 1001)).map((request) => request.split("\n").length)).toEqual([
    1000, 1,
  ]);
  expect(formatMetrics("otlp", counts("k", []))).toEqual([]);
});
