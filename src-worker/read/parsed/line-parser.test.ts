import { describe, expect, test } from "vitest";
import { layoutFromSample } from "../../model/layout.ts";
import { parseSource } from "../../model/source/source.ts";
import { parsedOf } from "../testing/parsed.ts";

const TRACE = "5b8aa5a2d2c872e8321cf37308d69df2";
const SPAN = "051581bf3cb55c13";
const LONG_BRACKET = `[get][Get cart][Items: [${"Item(id=7), ".repeat(40)}]]`;
const fieldsOf = (text: string) => parsedOf(text).fields;

test.each([
  [
    `17:30:00.100 INFO  s.c.Cart#129 TraceID: ${TRACE} SpanID: ${SPAN} [get][Get cart] now`,
    { logger: "s.c.Cart", lineno: 129, msg: "[get][Get cart] now" },
  ],
  ["2026-01-15 09:30:00 INFO [traceId=ab12] [user=ann] paid", { trace_id: "ab12", user: "ann", msg: "paid" }],
  [
    "20260115T093007 [main] ERROR shop.Cart disk 7 is full",
    { thread: "main", logger: "shop.Cart", msg: "disk 7 is full" },
  ],
  [
    "2026-01-15 09:30:00,100 ERROR shop.db query failed\n  at db.py",
    { logger: "shop.db", msg: "query failed\n  at db.py" },
  ],
  ["2026-01-15T09:30:00Z [WARN] billing: card declined", { logger: "billing", msg: "card declined" }],
  [
    "2026-01-15 09:30:00,123 INFO [http-11] c.s.Orders - Order 1 placed",
    { logger: "c.s.Orders", msg: "Order 1 placed" },
  ],
  ["2026-01-15 09:30:00,123 - INFO - cart 7 - stale", { msg: "cart 7 - stale" }],
  ["2026-01-15T09:30:00Z [info     ] started          [shop] port=80", { msg: "started          [shop] port=80" }],
  ["2026-01-15T09:30:00Z  INFO 1 --- [shop] [   main] [      ] c.e.Shop : up", { service: "shop", thread: "main" }],
  ['{"caller":"shop/main.go:31","msg":"up"}', { logger: "shop/main.go", lineno: 31 }],
  [`{"trace":"projects/shop/traces/${TRACE}"}`, { trace_id: TRACE }],
  ["2026-01-15T09:30:00Z ERROR config.yaml is missing", { msg: "config.yaml is missing" }],
  ["2026-01-15T09:30:00Z ERROR failed: no space", { msg: "failed: no space" }],
  ["2026-01-15T09:30:00Z INFO [get][Get cart]", { msg: "[get][Get cart]" }],
  [`2026-01-15T09:30:00Z INFO s.c.Cart#129 ${LONG_BRACKET}`, { msg: LONG_BRACKET }],
  ["3 payments were refunded 1768469400 for user 7", { msg: "3 payments were refunded 1768469400 for user 7" }],
  [
    'Jan 15 09:30:00 web1 shop[12]: {"level":"error","msg":"no route","code":502}',
    { host: "web1", msg: "no route", code: 502 },
  ],
  ['{"log":"{\\"msg\\":\\"paid\\",\\"order\\":7}\\n"}', { msg: "paid", order: 7 }],
  ['{"log":"2026-01-15 09:30:00 INFO paid order=7\\n"}', { msg: "paid order=7", order: "7" }],
  ['{"job": "train", "loss": NaN, "step": 3}', { job: "train", loss: "NaN", step: 3 }],
  ['level=info msg="a \\"b\\"" logger=cart', { msg: 'a "b"', logger: "cart" }],
  [
    '{"req":{"method":"GET","url":"/a/7?b"},"res":{"statusCode":404},"responseTime":3}',
    { path: "/a/7", route: "/a/:id", status: 404, duration_ms: 3 },
  ],
  [
    '{"cs-method":"POST","cs-uri-stem":"/pay","sc-status":"500","c-ip":"192.0.2.1"}',
    { status: 500, client: "192.0.2.1" },
  ],
])("%s", (line, fields) => {
  expect(fieldsOf(line)).toMatchObject(fields);
});

test.each([
  `{"traceId":"${TRACE}","spanId":"${SPAN}"}`,
  `{"trace":{"id":"${TRACE}"},"span":{"id":"${SPAN}"}}`,
  `{"mdc":{"X-B3-TraceId":"${TRACE}","X-B3-SpanId":"${SPAN}"}}`,
  `{"traceparent":"00-${TRACE}-${SPAN}-01"}`,
  `calling with 00-${TRACE}-${SPAN}-01 now`,
  `09:30:00 INFO paid (trace_id=${TRACE}, span_id=${SPAN})`,
  `09:30:00 INFO paid, Trace ID: ${TRACE} Span ID: ${SPAN}`,
  `09:30:00 INFO [shop,${TRACE},${SPAN}] paid`,
])("ids are found in %s", (line) => {
  expect(fieldsOf(line)).toMatchObject({ trace_id: TRACE, span_id: SPAN });
});

test.each([
  ["trace_id", `09:30:00 INFO TraceID: ${"0".repeat(32)} up`],
  ["trace_id", "09:30:00 INFO no trace id: unknown"],
  ["path", '{"msg":"fetching","url":"https://a/b"}'],
  ["logger", "09:30:00 INFO shop.example is down"],
  ["duration_ms", "09:30:00 WARN failed, retrying in 5s"],
  ["duration_ms", '{"duration":12}'],
  ["b", "GET /a?b=1 now"],
])("there is no %s in %s", (name, line) => {
  expect(fieldsOf(line)).not.toHaveProperty(name);
});

test.each([
  ['{"elapsed":"1.5s"}', 1500],
  ['{"latency_us":2500}', 2.5],
  ["duration=1m30s", 90_000],
  ["Completed 200 OK in 12ms (Views: 3ms)", 12],
  ["Started Shop in 2.3 seconds", 2300],
  ["09:30:00 INFO the query took 40 ms", 40],
  ["09:30:00 INFO finished latency=12 ms", 12],
])("%s lasted %d ms", (line, ms) => {
  expect(fieldsOf(line).duration_ms).toBe(ms);
});

test.each([
  ["cart", "up", { pod: "cart-7d9c5b6f4d-x2k9p" }],
  ["orders-db", "up", { pod: "orders-db-0" }],
  ["node-agent", "up", { pod: "node-agent-x2k9p" }],
  ["mail-relay", "up", { pod: "mail-relay" }],
  ["backup", "up", { pod: "backup-29471234-x2k9p" }],
  ["pay", '{"service.name":"pay"}', { pod: "cart-0" }],
  ["web", "up", { container_name: "shop-web-1", labels: { "com.docker.compose.service": "web" } }],
  ["web", "up", { container_name: "web-1" }],
  ["sshd", "Jan 15 09:30:02 maple sshd[812]: up", { file: "auth.log" }],
  ["app", "up", { file: "web1/app.log.2.gz" }],
  ["access", "up", { file: "access.log-20260115" }],
  ["cart", '{"service":"pay"}', { ServiceName: "cart" }],
])("the service is %s for %s in %j", (service, line, columns) => {
  expect(parsedOf(line, { columns }).fields.service).toBe(service);
});

test.each([
  ['{"time":"2026-01-15T09:30:00Z","level":"info","msg":"paid","order":7}', "paid", { order: 7 }],
  ['[2026-01-15 09:30:00] shop.INFO: né {"order":7} []', "né", { logger: "shop", order: 7 }],
  [
    '::1 - - [15/Jan/2026:09:30:00 +0000] "GET /a HTTP/1.1" 200 6',
    "GET /a HTTP/1.1",
    { client: "::1", status: 200, bytes: 6 },
  ],
  ["09:30:00 INFO user=ann signed in", "user=ann signed in", {}],
  ["level=info a=1 b=2", "", { a: "1", b: "2" }],
])("%s shows its message and its other fields once each", (line, text, others) => {
  const { message, others: rest } = parsedOf(line);
  expect([message.text, Object.fromEntries(rest)]).toEqual([text, others]);
  if (text !== "") expect(line.slice(message.span!.from, message.span!.to)).toBe(text);
});

describe("a source's own layout", () => {
  const sample = "till#4 <ann> 2026-01-15 09:30:00 {sale} 3 apples sold";
  const select = (name: string, text: string) => ({
    name,
    from: sample.indexOf(text),
    to: sample.indexOf(text) + text.length,
  });

  test("is made from selected parts, and fits other lines", () => {
    const pattern = layoutFromSample(sample, [
      select("clerk", "ann"),
      select("time", "2026-01-15 09:30:00"),
      select("kind", "sale"),
    ]);
    const { layouts } = parseSource({ layouts: [{ name: "Till", pattern }] });
    const { layout, fields } = parsedOf("till#12 <bo b> 2026-02-01 10:00:00 {refund} 1 pear", {}, layouts);
    expect({ layout, ...fields }).toEqual({ layout: "Till", clerk: "bo b", kind: "refund", msg: "1 pear" });
  });

  test.each([
    ["<a:colour>", /"colour" is not a type.*character 1/],
    ["a < b", /character 3/],
    ["<?<a>", /not closed/],
    ["plain", /at least one part/],
    ["<?<a> ?>".repeat(9), /too many optional/],
  ])("%s is refused", (pattern, message) => {
    expect(() => parseSource({ layouts: [{ name: "x", pattern }] })).toThrow(message);
  });
});
