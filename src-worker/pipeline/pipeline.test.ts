import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { batchOf, type EntryBatch } from "../model/entries.ts";
import type { Row } from "../model/row.ts";
import type { OperatorConfig } from "../model/source/processing.ts";
import { ExactNumber } from "../model/value.ts";
import { createPipeline } from "./pipeline.ts";
import { apply, CLOCK, JSON_BODY, openStream, run } from "./testing/run.ts";

const mark = (key: string, settings = {}) => ({ type: "add", field: `attributes.${key}`, value: true, ...settings });
const lineBatch = (texts: string[], first = 1) =>
  batchOf(texts.map((text, at) => ({ text, time: null, line: first + at })));

describe("entries", () => {
  test("a map body is stored as JSON with its digits, beside the line as it was read", () => {
    const stream = openStream([JSON_BODY]);
    stream.push(lineBatch(['{"id": 9007199254740993}']));
    expect(stream.entries).toEqual([
      {
        text: '{"id":9007199254740993}',
        time: null,
        line: 1,
        extras: { structured: true, raw: '{"id": 9007199254740993}' },
      },
    ]);
  });

  test("an unchanged body keeps its colours, and the entry all else that it came with", () => {
    const extras = { ansi: [[0, "31"] as const], cutBytes: 9, level: "WARN", columns: { n: 1 }, attributes: { a: 1 } };
    const stream = openStream([mark("b")]);
    stream.push(batchOf([{ text: "hot", time: 5n, line: 3, extras }]));
    expect(stream.entries).toEqual([
      { text: "hot", time: 5n, line: 3, extras: { ...extras, attributes: { a: 1, b: true } } },
    ]);
    expect(extras.attributes).toEqual({ a: 1 });
  });

  test("colour codes that an operator uncovers become marks", () => {
    expect(apply({ type: "unquote", field: "body" }, '"\\u001b[31mhot"')).toEqual({ body: "hot", ansi: [[0, "31"]] });
  });

  test.each([[null], [9n]])("a line that gets no time follows the one before it, when the reader gave %s", (time) => {
    const stream = openStream([{ type: "time_parser", parse_from: "body", layout_type: "epoch", layout: "ns" }]);
    const entries = ["early", "5", "stray", "7"].map((text, line) => ({ text, time, line }));
    stream.push(batchOf([...entries, { text: "dated", time: 20n, line: 4 }]));
    expect(stream.entries.map((entry) => entry.time)).toEqual([time, 5n, 5n, 7n, 20n]);
  });

  test("a key named __proto__ is data", () => {
    const { attributes } = apply({ type: "json_parser" }, '{"__proto__":{"polluted":1}}');
    expect(Object.keys(attributes!)).toEqual(["__proto__"]);
    apply({ type: "add", field: "attributes.__proto__.polluted", value: 1 }, "x");
    expect("polluted" in {}).toBe(false);
  });

  test("held entries return to their own sub-stream", () => {
    const batches: [unknown, number][] = [];
    const operators = [{ type: "recombine", combine_field: "body", is_last_entry: 'body == "end"' }];
    const sink = ({ columns, length }: EntryBatch) => batches.push([columns?.stream, length]);
    const stream = createPipeline(operators, CLOCK).open(openStream([]).info, sink, { filtered: 0 });
    stream.push({ ...lineBatch(["start"]), columns: { stream: "stderr" } });
    stream.push({ ...lineBatch(["end", "end"]), columns: { stream: "stdout" } });
    stream.end();
    expect(batches).toEqual([
      ["stdout", 2],
      ["stderr", 1],
    ]);
  });

  test("where batches end changes nothing", () => {
    const operators = [
      { type: "recombine", combine_field: "body", is_first_entry: 'body startsWith "a"' },
      { type: "dedupe" },
      { type: "filter", expr: 'body contains "b"', drop_ratio: 0.5 },
    ];
    fc.assert(
      fc.property(fc.array(fc.array(fc.constantFrom("a", "ab", "b", "c"), { maxLength: 4 })), (batches) => {
        const stream = openStream(operators);
        for (const texts of batches) stream.push(lineBatch(texts));
        stream.end();
        expect(stream.results()).toEqual(run(operators, batches.flat()));
      }),
    );
  });
});

describe("failures", () => {
  test.each([
    [
      undefined,
      [{ body: "x", attributes: { next: true }, failures: ["json_parser: the text is not a JSON object"] }],
      0,
    ],
    ["send_quiet", [{ body: "x", attributes: { next: true } }], 0],
    ["drop", [], 1],
    ["drop_quiet", [], 1],
  ])("on_error: %s", (on_error, results, filtered) => {
    const stream = openStream([{ type: "json_parser", on_error }, mark("next")]);
    stream.push(lineBatch(["x"]));
    expect([stream.results(), stream.counts.filtered]).toEqual([results, filtered]);
  });

  test("a false condition skips the operator, and one that cannot be evaluated fails it", () => {
    const operators = [mark("a", { if: 'body == "y"' }), mark("b", { id: "second", if: "body.level == 1" })];
    expect(run(operators, ["x"])).toEqual([{ body: "x", failures: ['second: cannot read "level" from text'] }]);
  });

  test("JSON nested 10,000 deep is a failure, not a crash", () => {
    expect(apply(JSON_BODY, `${'{"a":'.repeat(10_000)}1${"}".repeat(10_000)}`).failures).toHaveLength(1);
  });
});

describe("the graph", () => {
  test("each of several outputs gets a copy of its own, and outputs may point backwards", () => {
    const operators = [
      { type: "noop", output: ["left", "right"] },
      { type: "stdout", id: "end" },
      mark("left", { id: "left", output: "end" }),
      mark("right", { id: "right" }),
    ];
    expect(run(operators, ["x"]).map(({ attributes }) => attributes)).toEqual([{ left: true }, { right: true }]);
  });

  test("an operator with no id goes by its type, numbered when the type repeats", () => {
    expect(run([{ type: "noop", output: "add1" }, mark("a"), mark("b")], ["x"])[0]?.attributes).toEqual({ b: true });
  });

  test("ending a stream empties an operator before the one that it sends to", () => {
    const hold = { type: "recombine", combine_field: "body", is_last_entry: "false" };
    const operators = [
      { type: "noop", output: "a" },
      { ...hold, id: "b", output: [] },
      { ...hold, id: "a", output: "b" },
    ];
    expect(run(operators, ["x", "y"])).toEqual([{ body: "x\ny" }]);
  });

  const doubling = Array.from({ length: 9 }, (_, at) => ({
    type: "noop",
    id: `n${at}`,
    output: at < 8 ? [`n${at + 1}`, `n${at + 1}`] : [],
  }));

  test.each<[OperatorConfig[], string]>([
    [[{ type: "json_parse" }], 'operators, item 1, type: there is no operator "json_parse". Did you mean json_parser?'],
    [[{ type: "constructor" }], 'there is no operator "constructor"'],
    [[{ type: "noop" }, { type: "copy", from: "a", too: "b" }], "operators, item 2, too: unknown setting"],
    [[{ type: "add", field: "a" }], "operators, item 1, value: this setting is required"],
    [[{ type: "remove", field: "a..b" }], 'operators, item 1, field: "a..b" is not a field'],
    [[{ type: "noop", if: "a ==" }], "operators, item 1, if: expected a value, but found the end (at character 5"],
    [[{ type: "noop", output: "nowhere" }], 'operators, item 1: sends to "nowhere", but no operator has that id'],
    [
      [
        { type: "noop", id: "a" },
        { type: "noop", id: "a" },
      ],
      'operators, item 2, id: "a" is the id of an earlier operator',
    ],
    [
      [
        { type: "noop", id: "a" },
        { type: "noop", id: "b", output: "a" },
      ],
      "cycle: a → b → a",
    ],
    [[{ type: "router", routes: [{ expr: "true", output: "router" }] }], "cycle: router → router"],
    [doubling, "copy an entry over 64 times"],
  ])("refuses %j", (operators, message) => {
    expect(() => createPipeline(operators, CLOCK)).toThrow(message);
  });
});

describe("a table's row", () => {
  const text = '{"level":"warn","at":1,"id":18446744073709551615}';
  const row: Row = { ref: "r", time: 7n, severity: "UNKNOWN", text, body: text, columns: { host: "a" }, extras: {} };

  test("takes the body, attributes and level, and keeps its time", () => {
    const timestamp = { parse_from: "at", layout_type: "epoch", layout: "s" };
    const operators = [
      { ...JSON_BODY, timestamp, severity: { parse_from: "level" } },
      mark("host", { value: "EXPR(columns.host)" }),
    ];
    expect(createPipeline(operators, CLOCK).transformRow(row)).toMatchObject({
      time: 7n,
      severity: "WARN",
      body: { id: new ExactNumber("18446744073709551615") },
      extras: { attributes: { host: "a" } },
    });
  });

  test("is never dropped, since the table's counts include it", () => {
    expect(createPipeline([{ type: "filter", expr: "true" }], CLOCK).transformRow(row)).toBe(row);
  });
});
