import { describe, expect, test } from "vitest";
import { read, textsOf } from "../../testing/read.ts";
import { TRACE_LINES, traceRole } from "./trace-lines.ts";

test.each(TRACE_LINES)("$sample is a $role", ({ sample, role, pattern }) => {
  expect(sample).toMatch(pattern);
  expect(traceRole(sample)).toBe(role);
});

const JAVA = "java.io.IOException: closed\n\tat a.B.c(B.java:1)";
const PYTHON = 'Traceback (most recent call last):\n  File "a.py", line 1, in <module>\n    run()\nValueError: no';
const NODE = "TypeError: cart is null\n    at add (/srv/cart.js:4:1)";

describe("by default", () => {
  test.each<[string, ...string[]]>([
    [
      "a Java trace with causes",
      `09:30:00 INFO retrying\n${JAVA}\nCaused by: a.Fault: x\n\t... 3 more`,
      "09:30:01 INFO next",
    ],
    [
      "an exception whose message has several lines",
      "ERROR query\norg.db.SqlException: near\nFORM\nPosition: 9\n\tat a.B.c(B.java:1)",
    ],
    ["frames straight after the entry", "ERROR failed: bad\nsecond line of it\n\tat a.B.c(B.java:1)", "plain"],
    ["an uncaught Java exception", "INFO started", `Exception in thread "main" ${JAVA}`],
    ["a Python traceback", `ERROR:root:failed\n${PYTHON}`, "retrying"],
    ["two tracebacks in a row", PYTHON, PYTHON],
    ["a Node error after its entry", `error: request failed\n${NODE}`],
    ["a Node error after an unrelated line", "info: listening", NODE, NODE],
    ["a Node crash", `/srv/cart.js:4\n  throw error;\n  ^\n\n${NODE}\n\nNode.js v20.19.0`],
    ["a .NET crash", "Unhandled exception. System.Exception: a\n ---> System.IO.IOException: b\n   at Shop.Run()"],
    [
      "a Go panic",
      "2026/01/15 09:30:00 serving",
      "panic: boom [recovered]\n\tpanic: boom\n\ngoroutine 7 [running]:\npanic({0x1, 0x2})\n\t/go/src/runtime/panic.go:7 +0x1\n" +
        "net/http.(*conn).serve(0xc0)\n\t/go/src/net/http/server.go:9 +0x2\ncreated by main.run in goroutine 1\n\t/src/main.go:3",
    ],
    [
      "a Rust panic",
      "thread 'main' panicked at src/main.rs:2:5:\nno stock\nstack backtrace:\n   0: shop::main\n             at ./src/main.rs:2:5",
    ],
    ["a Ruby error", "cart.rb:4:in 'add': no stock (RuntimeError)\n\tfrom shop.rb:1:in '<main>'"],
    ["JSON laid out over lines", '{\n  "level": "warn",\n  "a": {\n    "b": 1\n  }\n}', '{\n  "b": 2\n}'],
    ["a trace after a JSON line, which stays JSON", '{"level":"error"}', JAVA],
    ["lines with no frames after them", "ERROR failed", "Error: no frames", "example.com", "plain"],
    ["lines that are all indented", "  one", "  two", " * three"],
    ["padded levels and times", "ERROR one", "  INFO two", "   2026-01-15 09:30:00 three"],
  ])("%s", (_, ...entries) => {
    expect(textsOf(entries.join("\n"))).toEqual(entries);
  });

  test("a container's streams are joined apart, and not across a pause", () => {
    const lines = [
      "00Z stderr F ERROR boom",
      "00Z stdout F INFO served",
      "01Z stderr F \tat a.B.c(B.java:1)",
      "30Z stdout F     much later",
    ];
    const { rows } = read(lines.map((line) => `2026-01-15T09:30:${line}\n`).join(""), { framing: "container" });
    expect(rows.map(({ text, columns }) => [columns!.stream, text])).toEqual([
      ["stderr", "ERROR boom\n\tat a.B.c(B.java:1)"],
      ["stdout", "INFO served"],
      ["stdout", "    much later"],
    ]);
  });
});

test.each<[object, string, string[]]>([
  [{ multiline: "off" }, JAVA, JAVA.split("\n")],
  [{ operators: [{ type: "recombine" }] }, JAVA, JAVA.split("\n")],
  [{ operators: [{ type: "noop" }] }, JAVA, [JAVA]],
  [{ multiline: { line_start_pattern: "^#\\d" } }, "a\nb\n#1\n\nc\n\n#2", ["a\nb", "#1\n\nc", "#2"]],
  [{ multiline: { line_end_pattern: ";$" } }, "a\nb;\nc;\nd", ["a\nb;", "c;", "d"]],
  [{ multiline: { line_end_pattern: ";\\n" } }, "a\nb;\nc", ["a\nb;", "c"]],
  [{ multiline: { line_end_pattern: "^$" } }, "a\nb\n\nc", ["a\nb", "c"]],
])("with %j", (source, input, entries) => {
  expect(textsOf(input, { source })).toEqual(entries);
});

test("how one stream's lines join does not depend on the streams read before it", () => {
  const entries = ["api 2026-01-15 09:30:00 failed to start", "api 2026-01-15 09:30:01 gave up\n    at run (a.js:1:2)"];
  read("[Shop] 7 - 2026-01-15 09:30:00 ERROR first\n[Shop] 7 - 2026-01-15 09:30:01 WARN second\n");
  expect(read(`${entries.join("\n")}\n`).rows.map(({ text }) => text)).toEqual(entries);
});
