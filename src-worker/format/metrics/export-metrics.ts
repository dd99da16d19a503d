import { encodeText } from "../../model/entries.ts";
import { type GroupedCounts, METRIC_NAME, type MetricsWriter, pointsOf } from "./counts.ts";
import { otlpWriter } from "./otlp.ts";

const dynatraceWriter: MetricsWriter = {
  prefix: "",
  separator: "\n",
  suffix: "",
  maxPoints: 1000,
  maxBytes: 1_000_000,
  point: ({ dimensions, endMs, count }) => {
    const pairs = dimensions.map(([key, value]) => `${key}=${value.replace(/[ ,="\\]/g, "\\$&")}`);
    return `${METRIC_NAME},${pairs.join(",")} count,delta=${count} ${endMs}`;
  },
};

const WRITERS = { otlp: otlpWriter, dynatrace: dynatraceWriter };

/** One request body each, within the receiver's limits and with no final line break. No points give no request. */
export function formatMetrics(format: keyof typeof WRITERS, counts: GroupedCounts): string[] {
  const { prefix, separator, suffix, maxPoints, maxBytes, point } = WRITERS[format];
  const room = maxBytes - encodeText(prefix + suffix).length;
  const requests: string[][] = [];
  let used = 0;
  for (const text of pointsOf(counts).map(point)) {
    const size = encodeText(text + separator).length;
    const current = requests.at(-1);
    if (current && current.length < maxPoints && used + size <= room) {
      current.push(text);
      used += size;
    } else {
      requests.push([text]);
      used = size;
    }
  }
  return requests.map((points) => prefix + points.join(separator) + suffix);
}
