import type { JsonLayout } from "./layout.ts";

const json = (name: string, keys: string, sample: string): JsonLayout => ({ name, keys: keys.split(" "), sample });

/** The first whose keys a line has all of gives its name. A test checks that each sample needs every one. */
export const JSON_LAYOUTS: readonly JsonLayout[] = [
  json("Bunyan", "v name hostname pid level", '{"name":"shop","hostname":"a","pid":7,"level":40,"msg":"paid","v":0}'),
  json("pino", "level time pid hostname", '{"level":40,"time":1768469400000,"pid":7,"hostname":"a","msg":"paid"}'),
  json(
    "Caddy",
    "ts logger request resp_headers",
    '{"ts":1768469400.1,"logger":"http","msg":"paid","request":{},"resp_headers":{}}',
  ),
  json("zap", "level ts msg", '{"level":"warn","ts":1768469400.1,"msg":"paid"}'),
  json("slog and logrus", "time level msg", '{"time":"2026-01-15T09:30:00Z","level":"WARN","msg":"paid"}'),
  json("winston", "level message timestamp", '{"level":"warn","message":"paid","timestamp":"2026-01-15T09:30:00Z"}'),
  json("Serilog compact", "@t @mt", '{"@t":"2026-01-15T09:30:00Z","@mt":"paid"}'),
  json(".NET JSON console", "LogLevel Category Message", '{"LogLevel":"Warning","Category":"Shop","Message":"paid"}'),
  json("Logstash", "@timestamp @version", '{"@timestamp":"2026-01-15T09:30:00Z","@version":"1","message":"paid"}'),
  json(
    "Elastic Common Schema",
    "@timestamp ecs.version",
    '{"@timestamp":"2026-01-15T09:30:00Z","message":"paid","ecs.version":"8"}',
  ),
  json("Monolog JSON", "level_name channel", '{"message":"paid","level_name":"WARNING","channel":"shop"}'),
  json("GELF", "version short_message", '{"version":"1.1","short_message":"paid","level":4}'),
  json(
    "systemd journal",
    "__REALTIME_TIMESTAMP MESSAGE",
    '{"__REALTIME_TIMESTAMP":"1768469400000001","MESSAGE":"paid"}',
  ),
  json(
    "MongoDB",
    "t s c ctx",
    '{"t":{"$date":"2026-01-15T09:30:00Z"},"s":"W","c":"NETWORK","ctx":"conn1","msg":"paid"}',
  ),
  json(
    "Google Cloud Logging",
    "insertId timestamp",
    '{"insertId":"a","textPayload":"paid","timestamp":"2026-01-15T09:30:00Z"}',
  ),
  json("AWS CloudTrail", "eventVersion eventName", '{"eventVersion":"1.08","eventName":"GetObject"}'),
  json("Kubernetes audit", "auditID stage", '{"auditID":"a","stage":"ResponseComplete"}'),
  json("Traefik JSON access log", "DownstreamStatus RequestPath", '{"DownstreamStatus":200,"RequestPath":"/a"}'),
  json("W3C access log (IIS, CloudFront)", "cs-method sc-status", '{"cs-method":"GET","sc-status":"200"}'),
];
