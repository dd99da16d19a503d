import { expect, test } from "vitest";
import { parseSourceFile } from "../source-file.ts";
import { runSource } from "../testing/run.ts";

const read = (...pipeline: object[]) => parseSourceFile(JSON.stringify({ pipeline }), "p.yaml");
const INPUT = { type: "file_input", include: ["a.log"] };

test("a file that says $record parses into the body", () => {
  const text = `pipeline:
  - type: file_input
    include: [/logs/*.log]
    start_at: end
    labels: { env: prod }
    delete_after_read: true
  - type: regex_parser
    regex: '^(?P<at>\\d+) (?P<sev>\\w+)$'
    timestamp: { parse_from: $record.at, layout_type: epoch, layout: s, preserve_to: old }
    severity: { parse_from: sev }
  - type: filter
    expr: $record.sev == "debug"
  - type: stdout
`;
  const { sources, warnings } = parseSourceFile(text, "p.yaml");
  expect(sources).toMatchObject([{ include: ["/logs/*.log"], multiline: "off" }]);
  expect(runSource(sources[0]!, "60 warn\n61 debug")).toEqual([
    {
      body: { at: "60", sev: "warn" },
      time: "1970-01-01T00:01:00.000000000Z",
      level: "WARN",
      attributes: { env: "prod" },
    },
  ]);
  expect(warnings.map((warning) => warning.split(": ", 2).join(" "))).toEqual([
    "p.yaml:6 pipeline, item 1, delete_after_read",
    "p.yaml:4 pipeline, item 1, start_at",
    "p.yaml:9 pipeline, item 2, timestamp.preserve_to",
  ]);
});

test("any other parses into the attributes, and has the file's name where it asks for it", () => {
  const { sources } = read(INPUT, { type: "json_parser", if: 'attributes["log.file.name"] == "a.log"' });
  expect(runSource(sources[0]!, '{"a":1}', "/logs/a.log")).toEqual([
    { body: '{"a":1}', attributes: { a: 1, "log.file.name": "a.log" } },
  ]);
});

test("each input is a source that enters where it says, and outputs show an entry once", () => {
  const { sources, warnings } = read(
    { ...INPUT, id: "first" },
    { ...INPUT, id: "second", output: "tag" },
    { type: "journald_input" },
    { type: "json_parser" },
    { type: "add", id: "tag", field: "resource.seen", value: true, output: ["stdout", "elastic_output"] },
    { type: "stdout" },
    { type: "elastic_output", addresses: ["x"] },
  );
  expect(sources.map((source) => [source.slug, runSource(source, '{"a":1}')])).toEqual([
    ["first", [{ body: '{"a":1}', attributes: { a: 1 }, resource: { seen: true } }]],
    ["second", [{ body: '{"a":1}', resource: { seen: true } }]],
  ]);
  expect(warnings).toEqual([expect.stringContaining('"elastic_output"'), expect.stringContaining('"journald_input"')]);
});

test("a pipeline may have no operators, or no input", () => {
  expect(read(INPUT, { type: "stdout" }).sources).toMatchObject([{ operators: [], multiline: "auto" }]);
  expect(read({ type: "json_parser" }).sources).toMatchObject([{ operators: [{ type: "json_parser" }] }]);
});

test("a fault names its place in the file, not in the source made from it", () => {
  expect(() => read({ ...INPUT, labels: { a: 1, b: 2 } }, { type: "restructure" })).toThrow(
    'pipeline, item 2, type: there is no operator "restructure"',
  );
});
