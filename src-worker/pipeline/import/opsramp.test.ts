import { expect, test } from "vitest";
import { parseSourceFile, printSourceFile } from "../source-file.ts";
import { runSource } from "../testing/run.ts";

const read = (input: object) => parseSourceFile(JSON.stringify({ inputs: { app: input } }), "c.yaml");
const rows = (input: object, text: string) => runSource(read(input).sources[0]!, text);

test("each file input is a source, and what cannot be honoured is named with its line", () => {
  const text = `agent: 1
inputs:
  web logs:
    type: file
    source: nginx
    include: ["/logs/**/*.log"]
    exclude: [""]
    encoding: utf-16le
    fingerprint_size: 1kb
    ordering_criteria: { top_n: 2, max_time: 2h, sort_by: name }
    multiline: { line_start_pattern: "^#", line_end_pattern: "" }
    parser_type: ""
    custom_formatting: '[{"type":"noop","colour":"red"}]'
    labels:
  web-logs: { include: [b.log] }
  events: { type: windowseventlog }
`;
  const { sources, warnings } = parseSourceFile(text, "c.yaml");
  expect(sources).toMatchObject([
    {
      slug: "web-logs",
      name: "nginx",
      exclude: [],
      encoding: "utf-16le",
      fingerprint_size: 1000,
      ordering_criteria: { top_n: 2, max_time: "2h" },
      multiline: { line_start_pattern: "^#" },
    },
    { slug: "web-logs-2", include: ["b.log"], operators: [], multiline: "auto" },
  ]);
  expect(warnings).toEqual([
    "c.yaml:1: agent: not supported, so it is ignored",
    'c.yaml:10: inputs["web logs"].ordering_criteria.sort_by: not supported, so it is ignored',
    'c.yaml:13: inputs["web logs"].custom_formatting, item 1, colour: not supported, so it is ignored',
    'c.yaml:16: inputs.events.type: "windowseventlog" is not supported, so it is ignored',
  ]);
  expect(parseSourceFile(printSourceFile(sources[0]!), "again").sources).toEqual([sources[0]]);
});

test("the keys apply in the agent's order", () => {
  const input = {
    parser_type: "json",
    custom_formatting: '[{"type":"move","from":"body.at","to":"body.timestamp"}]',
    timestamp: { layout_type: "epoch", layout: "s" },
    severity_from: "body.code",
    severity_mapping: { info: [7], error: [7], fatal: [] },
    severity_priority_order: ["error", "info"],
    attributes: ["user", "absent"],
    resource_attributes: ["a.b"],
    labels: { team: "db" },
    filters: [
      { attribute_type: "attributes", key: "user", include: "^ad" },
      { key: "", exclude: "probe" },
      { key: "http.status", exclude: 404 },
    ],
    masking: [{ text: "min", placeholder: "" }],
  };
  const line = { at: 60, code: 7, user: "admin", "a.b": 1 };
  const dropped = [
    { ...line, user: "viewer" },
    { ...line, user: undefined },
    { ...line, x: "probe" },
    { ...line, http: { status: 404 } },
  ];
  expect(rows(input, [line, ...dropped].map((each) => JSON.stringify(each)).join("\n"))).toEqual([
    {
      time: "1970-01-01T00:01:00.000000000Z",
      level: "ERROR",
      body: { timestamp: 60, code: 7, user: "ad", "a.b": 1 },
      attributes: { user: "ad" },
      resource: { "a.b": 1, team: "db" },
    },
  ]);
});

test("multi_regex uses the first entry that matches, over the input's own keys", () => {
  const input = {
    labels: { app: "a" },
    severity_mapping: { warn: ["!"] },
    multi_regex: [
      { regex: '^(?P<level>\\W) "(?P<m>.*)"$', labels: { form: "short" } },
      { regex: "^(?P<level>\\w+): (?P<m>.*)$", parse_to: "attributes", filters: [{ key: "", exclude: "noise" }] },
    ],
  };
  expect(rows(input, '! "noise"\nInfo: up\nInfo: noise\nother')).toEqual([
    { body: { level: "!", m: "noise" }, level: "WARN", resource: { app: "a", form: "short" } },
    { body: "Info: up", level: "INFO", attributes: { level: "Info", m: "up" }, resource: { app: "a" } },
    { body: "other", resource: { app: "a" }, failures: [expect.stringContaining("the regex does not match")] },
  ]);
});

test.each([
  [{ type: "journald" }, /no input of type "file"\n.*"journald" is not supported/],
  [{ parser_type: "regex" }, "inputs.app.regex: this setting is required"],
  [{ parser_type: "xml" }, "inputs.app.parser_type:"],
  [{ multi_regex: [{ regex: "(?P<a>x)" }, { regex: "(" }] }, "inputs.app.multi_regex, item 2, regex:"],
  [{ custom_formatting: "[{" }, "inputs.app.custom_formatting: not valid JSON"],
  [{ custom_formatting: '[{"type":"add"}]' }, "inputs.app.custom_formatting, item 1, field: this setting is required"],
  [{ parser_type: "json", timestamp: { layout: "%Q" } }, "inputs.app.timestamp.layout: %Q is not"],
  [{ filters: [{ include: "a", exclude: "b" }] }, "inputs.app.filters, item 1: a rule has either include or exclude"],
  [{ filters: [{ key: "a", exclude: "(" }] }, "inputs.app.filters, item 1, exclude:"],
  [{ multiline: { line_start_pattern: "a", line_end_pattern: "b" } }, "inputs.app.multiline: give only one"],
  [{ masking: [{ text: "(" }] }, "inputs.app.masking, item 1, text:"],
])("refuses %j", (input, message) => {
  expect(() => read(input)).toThrow(message);
});
