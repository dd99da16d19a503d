/** The columns and the key of the table that the OpenTelemetry Collector's ClickHouse exporter creates. */
export const CREATE_DEMO_TABLE = `
CREATE TABLE otel_logs (
  Timestamp DateTime64(9),
  TimestampTime DateTime DEFAULT toDateTime(Timestamp),
  TraceId String,
  SpanId String,
  SeverityText LowCardinality(String),
  SeverityNumber UInt8,
  ServiceName LowCardinality(String),
  Body String,
  ResourceAttributes Map(LowCardinality(String), String),
  LogAttributes Map(LowCardinality(String), String)
) ENGINE = MergeTree
PARTITION BY toDate(TimestampTime)
ORDER BY (ServiceName, TimestampTime, Timestamp)
TTL TimestampTime + INTERVAL 1 DAY
SETTINGS ttl_only_drop_parts = 1`;

/**
 * Adds a row for each tenth of a second since the newest one, or for the last six hours. A request is four rows, and a
 * caller's duration covers those of its calls.
 */
export const INSERT_DEMO_ROWS = `
INSERT INTO otel_logs
  (Timestamp, TraceId, SpanId, SeverityText, SeverityNumber, ServiceName, Body, ResourceAttributes, LogAttributes)
WITH
  intDiv(toUnixTimestamp64Milli(now64()), 100) AS present,
  assumeNotNull((SELECT intDiv(toUnixTimestamp64Milli(max(Timestamp)), 100) + 1 FROM otel_logs)) AS next,
  greatest(next, present - 216000) AS first,
  first + toInt64(number) AS slot,
  intDiv(slot, 4) AS request,
  slot % 4 + 1 AS step,
  cityHash64(request) AS luck,
  intDiv(slot, 600) % 60 BETWEEN 40 AND 42 AND luck % 10 < 7 AS outage,
  ['inventory', 'payments', 'checkout', 'frontend'][step] AS service,
  ['reserve stock', 'charge card', 'place order', 'POST /orders'][step] AS operation,
  (outage AND step > 1) OR (luck % 400 = 0 AND step = 2) AS failed,
  step = 1 AND luck % 25 = 0 AS scarce,
  cityHash64(slot) % 100000000 AS late_ns,
  toString(if(outage AND step > 1, 5000, 0) + [5, 5, 215, 325][step] + intDiv(late_ns, 1000000)) AS duration,
  toString(request % 1000000) AS order_id,
  multiIf(failed, 17, scarce, 13, step = 1, 5, 9) AS level
SELECT
  fromUnixTimestamp64Nano(slot * 100000000 + toInt64(late_ns)),
  lower(hex(sipHash128(request))),
  lower(hex(reinterpretAsFixedString(cityHash64(slot)))),
  transform(level, [5, 9, 13, 17], ['DEBUG', 'INFO', 'WARN', 'ERROR'], ''),
  level,
  service,
  multiIf(
    scarce, format('only {} left of item SKU-{}', luck % 4 + 1, luck % 900 + 100),
    step = 1, format('reserved item SKU-{} for order {}', luck % 900 + 100, order_id),
    step = 2 AND outage, format('card processor timed out after {} ms for order {}', duration, order_id),
    step = 2 AND failed, format('card declined for order {}', order_id),
    step = 2, format('charged {}.{} EUR for order {}', luck % 200 + 5, luck % 90 + 10, order_id),
    step = 3, format('order {} {}', order_id, if(failed, 'failed: payment unavailable', 'placed')),
    format('POST /orders answered {} in {} ms', if(failed, 502, 201), duration)),
  map('service.name', service, 'k8s.namespace.name', 'shop', 'k8s.pod.name', format('{}-{}', service, luck % 3)),
  mapConcat(
    map('operation', operation, 'duration_ms', duration, 'order_id', order_id, 'region', ['eu', 'us', 'ap'][intDiv(luck, 7) % 3 + 1]),
    if(step = 4, map('method', 'POST', 'route', '/orders'), map()))
FROM numbers(toUInt64(greatest(present - first, 0)))`;
