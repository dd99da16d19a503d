import { METRIC_NAME, type MetricsWriter } from "./counts.ts";

export const dynatraceWriter: MetricsWriter = {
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
