import { type Counter, createNoopMeter, type Histogram, type Meter, type UpDownCounter } from "@opentelemetry/api";

/** No label holds a slug, a user or anything else that a request chooses, so the series stay few and tell no secrets. */
export interface Metrics {
  requests: Counter;
  requestSeconds: Histogram;
  upstreamErrors: Counter;
  openStreams: UpDownCounter;
  streamBytes: Counter;
  droppedLines: Counter;
  /** Prometheus text. Absent while metrics are off. */
  scrape?(): Promise<string>;
}

function instrumentsOf(meter: Meter): Metrics {
  return {
    requests: meter.createCounter("logloupe.requests", { description: "HTTP requests answered" }),
    requestSeconds: meter.createHistogram("logloupe.request.duration.seconds", {
      description: "Time until a reply's headers were ready",
      advice: { explicitBucketBoundaries: [0.005, 0.025, 0.1, 0.5, 2.5, 10] },
    }),
    upstreamErrors: meter.createCounter("logloupe.upstream.errors", { description: "Failures of a back end" }),
    openStreams: meter.createUpDownCounter("logloupe.open.streams", { description: "Sources being streamed" }),
    streamBytes: meter.createCounter("logloupe.stream.bytes", { description: "Bytes of logs sent to pages" }),
    droppedLines: meter.createCounter("logloupe.dropped.lines", { description: "Lines that the gateway gave up" }),
  };
}

export async function createMetrics(enabled: boolean): Promise<Metrics> {
  if (!enabled) return instrumentsOf(createNoopMeter());
  const { MeterProvider } = await import("@opentelemetry/sdk-metrics");
  const { PrometheusExporter, PrometheusSerializer } = await import("@opentelemetry/exporter-prometheus");
  const reader = new PrometheusExporter({ preventServerStart: true });
  const metrics = instrumentsOf(new MeterProvider({ readers: [reader] }).getMeter("logloupe"));
  // A series that appears only with its first event would hide that event from `rate()`.
  for (const counter of [metrics.upstreamErrors, metrics.openStreams, metrics.streamBytes, metrics.droppedLines]) {
    counter.add(0);
  }
  const serializer = new PrometheusSerializer("", false, undefined, true, true);
  return { ...metrics, scrape: async () => serializer.serialize((await reader.collect()).resourceMetrics) };
}
