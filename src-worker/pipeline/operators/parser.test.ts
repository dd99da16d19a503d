import { describe, expect, test } from "vitest";
import { apply, applyToMap, run } from "../testing/run.ts";

/** Each row is a parser's settings, a line, and the attributes that it gives or the reason that it fails. */
function parses(type: string, rows: [settings: object, line: string, expected: object | string][]) {
  test.each(rows)(`${type} %j on %j`, (settings, line, expected) => {
    const { attributes, failures } = apply({ type, ...settings }, line);
    if (typeof expected === "string")
      expect([attributes, failures]).toEqual([undefined, [expect.stringContaining(expected)]]);
    else expect([attributes, failures]).toEqual([expected, undefined]);
  });
}

parses("json_parser", [
  [{}, '{"a":{"b":[1]}}', { a: { b: [1] } }],
  [{}, "[1]", "not a JSON object"],
  [{ parse_from: "absent" }, "{}", "body.absent is missing"],
]);

parses("json_array_parser", [
  [{ header: "a, b" }, '[1,{"c":2}]', { a: 1, b: '{"c":2}' }],
  [{ parse_to: "attributes.list" }, "[1,null]", { list: [1, null] }],
  [{ header: "a" }, "[1,2]", "expected 1 values, but found 2"],
  [{}, "[1]", "attributes cannot be a list"],
]);

parses("regex_parser", [
  [{ regex: "(?P<a>\\d+)(x)?(?<b>y)?" }, "n 12", { a: "12", b: "" }],
  [{ regex: "^(?P<a>\\d)" }, "x", "the regex does not match"],
]);

parses("csv_parser", [
  [{ header: "a,b,c" }, '"x,""y""",,', { a: 'x,"y"', b: "", c: "" }],
  [{ header: "a|b", delimiter: "\t", header_delimiter: "|" }, '1\t"2\n3"', { a: "1", b: "2\n3" }],
  [{ header: "a,b", lazy_quotes: true }, 'x"y,"p"q"', { a: 'x"y', b: 'p"q' }],
  [{ header: "a,b", ignore_quotes: true }, '"x,y"', { a: '"x', b: 'y"' }],
  [{ header: "a" }, 'x"y', "stray quote"],
  [{ header: "a" }, '"x', "never closed"],
  [{ header: "a,b" }, "1", "expected 2 values, but found 1"],
]);

parses("key_value_parser", [
  [{}, `a=1  b="x y=\\"z\\"" c='p q' d= e=f=g`, { a: "1", b: 'x y="z"', c: "p q", d: "", e: "f=g" }],
  [{ delimiter: "=>", pair_delimiter: "||" }, "a => 1 || b=>'x||y'", { a: "1", b: "x||y" }],
  [{}, "a=1 loose", '"loose" has no ='],
  [{}, 'a="x', "never closed"],
]);

parses("uri_parser", [
  [
    {},
    "HTTPS://admin:secret@[::1]:443/a/../b%20c?x=1&x=2&y=a+b#top",
    {
      scheme: "https",
      user: "admin",
      host: "::1",
      port: "443",
      path: "/a/../b%20c",
      query: { x: ["1", "2"], y: ["a b"] },
    },
  ],
  [{}, "?a=%C3%A9", { query: { a: ["é"] } }],
  [{}, "a=1", "not a URI"],
]);

parses("syslog_parser", [
  [
    { protocol: "rfc3164" },
    "<38>Jan  5 09:30:00 maple shop[12]: up: yes",
    {
      priority: 38,
      facility: 4,
      facility_text: "auth",
      hostname: "maple",
      appname: "shop",
      proc_id: "12",
      message: "up: yes",
    },
  ],
  [
    { protocol: "rfc3164", allow_skip_pri_header: true },
    "Jan 15 09:30:00 maple no tag here",
    { hostname: "maple", message: "no tag here" },
  ],
  [
    { protocol: "rfc5424", enable_octet_counting: true },
    '70 <165>1 - maple shop - ID4 [a@1 k="v\\"\\]"][b] \ufeffhi',
    {
      priority: 165,
      facility: 20,
      facility_text: "local4",
      version: 1,
      hostname: "maple",
      appname: "shop",
      msg_id: "ID4",
      structured_data: { "a@1": { k: 'v"]' }, b: {} },
      message: "hi",
    },
  ],
  [{ protocol: "rfc3164" }, "Jan 15 09:30:00 maple x", "does not start with a <priority>"],
  [{ protocol: "rfc5424" }, "<999>1 - - - - - -", "not a syslog priority"],
  [{ protocol: "rfc5424" }, "<1>1 - - - - - [open", "structured data is malformed"],
]);

test("syslog sets the time and the level", () => {
  const old = { type: "syslog_parser", protocol: "rfc3164", location: "Europe/Berlin" };
  expect(apply(old, "<12>Jan  5 09:30:00 a b: c")).toMatchObject({
    time: "2026-01-05T08:30:00.000000000Z",
    level: "WARN",
  });
  expect(apply({ ...old, protocol: "rfc5424" }, "<2>1 2026-01-15T09:30:00.000001Z - - - - -")).toMatchObject({
    time: "2026-01-15T09:30:00.000001000Z",
    level: "CRITICAL",
  });
});

test("csv_parser can take its header from the entry", () => {
  const operators = [
    { type: "add", field: "attributes.h", value: "a,b" },
    { type: "csv_parser", header_attribute: "h", parse_to: "body" },
  ];
  expect(run(operators, ["1,2"])[0]?.body).toEqual({ a: "1", b: "2" });
});

test("a parser promotes a body, and tries every embedded block before it reports a failure", () => {
  const parser = {
    type: "json_parser",
    body: "attributes.msg",
    timestamp: { parse_from: "attributes.absent", layout: "%F" },
    severity: { parse_from: "attributes.level" },
    trace: { trace_id: { parse_from: "attributes.t" }, span_id: { parse_from: "attributes.msg" } },
    scope_name: { parse_from: "attributes.level" },
  };
  expect(apply(parser, '{"msg":"hi","level":"Err2","t":"AB12"}')).toEqual({
    body: "hi",
    level: "ERROR",
    attributes: { msg: "hi", level: "Err2", t: "AB12", trace_id: "ab12", scope_name: "Err2" },
    failures: ["json_parser: attributes.absent is missing; not hexadecimal bytes: attributes.msg"],
  });
});

test.each([
  [{ type: "json_parser", parse_to: "body", body: "a" }, "body: cannot be used with parse_to: body"],
  [{ type: "regex_parser", regex: "(a)" }, "regex: needs a named group"],
  [{ type: "regex_parser", regex: "(?P<a>" }, "(?P<a>"],
  [{ type: "csv_parser" }, "exactly one of header and header_attribute"],
  [{ type: "csv_parser", header: "a", delimiter: "\n" }, "delimiter: must be one character"],
  [{ type: "csv_parser", header: "a", lazy_quotes: true, ignore_quotes: true }, "exclude each other"],
  [
    { type: "json_parser", severity: { parse_from: "a", mapping: { loud: "x" } } },
    "severity.mapping.loud: not a level",
  ],
])("refuses %j", (operator, message) => {
  expect(() => apply(operator, "x")).toThrow(message);
});

describe("severity_parser", () => {
  const mapping = { error: ["Oops", "5xx"], warn3: { min: 9, max: 7 }, debug: [404, "info"], notice: "fyi" };
  test.each([
    [{}, "Warning2", "WARN"],
    [{}, "critical", undefined],
    [{ preset: "none" }, "error", undefined],
    [{ preset: "aliases" }, "err", undefined],
    [{ preset: "otel" }, 13, "WARN"],
    [{ mapping }, "OOPS", "ERROR"],
    [{ mapping }, "503", "ERROR"],
    [{ mapping }, 8, "WARN"],
    [{ mapping }, "404", "DEBUG"],
    [{ mapping }, "info", "DEBUG"],
    [{ mapping }, "fyi", "INFO"],
    [{ mapping }, "fatal", "FATAL"],
  ])("%j maps %j to %s", (settings, value, level) => {
    const result = applyToMap({ type: "severity_parser", parse_from: "value", ...settings }, { value });
    expect([result.level, result.failures]).toEqual([level, undefined]);
  });

  test.each([[1.5], [true], [{}]])("fails on %j", (value) => {
    expect(applyToMap({ type: "severity_parser", parse_from: "value" }, { value }).failures).toHaveLength(1);
  });
});

describe("container", () => {
  const time = "2026-01-15T09:30:00.000000001Z";

  test("rejoins CRI pieces within their own stream, and reads the pod from the path", () => {
    const lines = [
      `${time} stdout P a `,
      "2026-01-15T09:30:01Z stderr F other",
      "2026-01-15T09:30:02Z stdout F b",
      `${time} stdout P cut`,
    ];
    const results = run([{ type: "container" }], lines, "/var/log/pods/shop_cart-1_0a1b-2c/app/3.log");
    expect(results.map(({ body }) => body)).toEqual(["other", "a b", "cut"]);
    expect(results[1]).toMatchObject({
      time,
      attributes: { "log.iostream": "stdout", logtag: "F" },
      resource: { "k8s.namespace.name": "shop", "k8s.pod.name": "cart-1", "k8s.container.restart_count": "3" },
    });
  });

  test("rejoins a Docker line only where Docker split it", () => {
    const lines = ["x".repeat(16_384), "y\n", "short", "next\n"].map((log) =>
      JSON.stringify({ log, stream: "stdout", time }),
    );
    expect(run([{ type: "container" }], lines).map(({ body }) => String(body).length)).toEqual([16_385, 5, 4]);
  });

  test("keeps a line of another format, with the reason", () => {
    expect(apply({ type: "container", format: "docker" }, "x").failures).toEqual([
      "container: not a line of a Docker json-file log",
    ]);
  });
});
