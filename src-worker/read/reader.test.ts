import { describe, expect, onTestFinished, test, vi } from "vitest";
import { encodeText } from "../model/entries.ts";
import { parseSource } from "../model/source/source.ts";
import { NOW_MS, openReader, read, textsOf } from "../testing/read.ts";
import { checkReading, createReader } from "./reader.ts";
import { MAX_ENTRY_BYTES } from "./stage.ts";

test("blank lines are not rows, yet count as lines; the last line needs no break", () => {
  expect(read("one\r\n\r\n \t\ntwo").rows).toMatchObject([
    { text: "one", line: 1, time: null },
    { text: "two", line: 4, time: null },
  ]);
  expect(read("").rows).toEqual([]);
});

test("a bare carriage return ends a line only in a file that has no line feeds", () => {
  expect(textsOf("one\rtwo\r")).toEqual(["one", "two"]);
  expect(textsOf("10%\r20%\ndone\n")).toEqual(["10%\r20%", "done"]);
});

describe("a followed stream", () => {
  test("shows its few lines once it is idle, but not half a line", () => {
    const { reader, rows, push } = openReader();
    push("INFO o");
    reader.flush();
    expect(rows).toEqual([]);
    push("ne\nERROR two\n\tat a.B.c(B.java:1)\nWARN th");
    reader.flush();
    expect(rows.map(({ text }) => text)).toEqual(["INFO one", "ERROR two\n\tat a.B.c(B.java:1)"]);
    push("ree\n");
    reader.flush();
    expect(rows.at(-1)).toMatchObject({ text: "WARN three", line: 4, level: "WARN" });
  });

  test.each([
    ["two seconds", "container", (index: number) => `2026-01-15T09:30:0${index}Z ${index ? "stdout" : "stderr"} F`, 4],
    ["some hundred lines", "file", (index: number) => `${index ? "web" : "db"}-1  |`, 1000],
  ] as const)("that is never idle shows a quiet sub-stream's line after %s", (_, framing, prefix, count) => {
    const { rows, push } = openReader({ framing });
    for (let index = 0; index < count; index++)
      push(`${prefix(index)} ${index ? "served ".repeat(10) : "ERROR boom"}\n`);
    expect(rows.map(({ text }) => text)).toContain("ERROR boom");
  });

  describe("with one busy container", () => {
    /** The busy one writes ten lines a second, so the stream is never idle. */
    function follow(source?: object) {
      vi.useFakeTimers({ toFake: ["performance"] });
      onTestFinished(() => void vi.useRealTimers());
      const { reader, rows, push } = openReader({ source });
      push("web-1  | INFO up\ndb-1   | INFO up\n");
      reader.flush();
      const runFor = (ms: number, line = "web-1  | INFO served\n"): void => {
        for (let passed = 0; passed < ms; passed += 100) {
          vi.advanceTimersByTime(100);
          push(line);
        }
      };
      return { push, runFor, texts: () => rows.map(({ text }) => text) };
    }

    test("shows a quiet one's last entry within a second, and keeps a slow trace whole", () => {
      const { push, runFor, texts } = follow();
      push("db-1   | ERROR boom\n");
      runFor(2000, "db-1   | \tat a.B.c(B.java:1)\n");
      runFor(1000);
      expect(texts()).toContain(`ERROR boom${"\n\tat a.B.c(B.java:1)".repeat(20)}`);
    });

    test("shows a new one's first entries within a second", () => {
      const { runFor, texts } = follow();
      runFor(1000, "job-1  | INFO step\n");
      expect(texts()).toContain("INFO step");
    });

    test("waits as long as the source asks", () => {
      const { push, runFor, texts } = follow({ force_flush_period: "3s" });
      push("db-1   | ERROR boom\n");
      runFor(2900);
      expect(texts()).not.toContain("ERROR boom");
      runFor(200);
      expect(texts()).toContain("ERROR boom");
    });
  });

  test("joins a trace that comes a line at a time", () => {
    const { reader, rows, push } = openReader();
    push("INFO up\n");
    reader.flush();
    for (const line of ["ERROR boom", "java.io.IOException: x", "\tat a.B.c(B.java:1)", "INFO next"]) push(`${line}\n`);
    expect(rows.map(({ text }) => text)).toEqual([
      "INFO up",
      "ERROR boom\njava.io.IOException: x\n\tat a.B.c(B.java:1)",
    ]);
  });
});

describe("limits", () => {
  const sizes = (input: string, options = {}) =>
    read(input, options).rows.map(({ text, extras }) => [encodeText(text).length, extras?.cutBytes]);

  test("an entry of 1 MB is whole, and a longer one is cut between characters", () => {
    const full = "x".repeat(MAX_ENTRY_BYTES);
    expect(sizes(`${full}\r\n${full.slice(1)}é!\r\nnext`)).toEqual([
      [MAX_ENTRY_BYTES, undefined],
      [MAX_ENTRY_BYTES - 1, 3],
      [4, undefined],
    ]);
  });

  test("a line of many megabytes counts all that was cut, however it came", () => {
    const input = `${"é".repeat(3 * MAX_ENTRY_BYTES)}\r\nnext`;
    const expected = [
      [MAX_ENTRY_BYTES, 5 * MAX_ENTRY_BYTES],
      [4, undefined],
    ];
    expect(sizes(input)).toEqual(expected);
    expect(sizes(input, { cuts: [2 * MAX_ENTRY_BYTES + 1, 6 * MAX_ENTRY_BYTES + 1] })).toEqual(expected);
  });

  test("an endless trace is cut, and the next entry is whole", () => {
    const trace = `ERROR boom${"\n\tat a.B.c(B.java:1)".repeat(100_000)}`;
    expect(sizes(`${trace}\nINFO next`)).toEqual([
      [MAX_ENTRY_BYTES, trace.length - MAX_ENTRY_BYTES],
      [9, undefined],
    ]);
  });

  test("a container's line in very many pieces is cut", () => {
    const piece = (tag: string) => `2026-01-15T09:30:00Z stdout ${tag} ${"x".repeat(16_384)}\n`;
    expect(sizes(piece("P").repeat(99) + piece("F"), { framing: "container" })).toEqual([
      [MAX_ENTRY_BYTES, 100 * 16_384 - MAX_ENTRY_BYTES],
    ]);
  });

  test("JSON 10,000 deep is a row, as a line and as an element of an array", () => {
    const deep = `{"level":"warn","a":${'{"log":'.repeat(10_000)}1${"}".repeat(10_001)}`;
    expect(read(`${deep}\n`).rows).toMatchObject([{ text: deep, level: "WARN" }]);
    expect(textsOf(`[${deep},{"b":2}]`)).toEqual([deep, '{"b":2}']);
  });

  test("one large push comes out in small batches", () => {
    const { rows, batchSizes } = read("INFO a line of some length\n".repeat(15_000));
    expect(rows).toHaveLength(15_000);
    expect(Math.max(...batchSizes)).toBeLessThan(MAX_ENTRY_BYTES / 4);
  });
});

test("an error from the sink passes through", () => {
  const options = { source: parseSource({}), clock: { nowMs: NOW_MS, timeZone: "UTC" }, remark() {} };
  const reader = createReader({ key: "a", label: "a", framing: "file", columns: {} }, options, () => {
    throw new Error("the store is full");
  });
  reader.push(encodeText("one\n"));
  expect(() => reader.end()).toThrow("the store is full");
});

test("a bad setting is refused by name", () => {
  const check = (settings: object, linear?: boolean) => () => checkReading(parseSource(settings), linear);
  expect(check({ encoding: "klingon" })).toThrow('encoding: "klingon" is not known');
  expect(check({ multiline: { line_start_pattern: "(a" } })).toThrow(/multiline.line_start_pattern: .*"\(a"/);
  expect(check({ multiline: { line_end_pattern: "(?<!,)$" } }, true)).toThrow(/line_end_pattern: .*lookbehind/);
});
