import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { batchOf, type Entry, encodeText } from "../../model/entries.ts";
import { SHAPES } from "../../read/scan/level/shapes.ts";
import { levelsOf } from "../../testing/read.ts";
import { createClassifier } from "../classifier.ts";
import { loadCorpus, readLabelled } from "../testing/corpus.ts";

const streams = ["corpus.txt", "later-corpus.txt", "header-corpus.txt"].flatMap((name) =>
  loadCorpus(new URL(`../fixtures/${name}`, import.meta.url)),
);
const auto = () => createClassifier({ extract: [{ type: "auto" }], remap: [] });

test("the corpus gets its labels", () => {
  const misses = streams.flatMap((stream) => {
    const rows = readLabelled(stream);
    expect(rows.map(({ text }) => text)).toEqual(stream.entries.map(({ text }) => text));
    return stream.entries.flatMap((label, index) =>
      (["level", "time"] as const)
        .filter((key) => rows[index]![key] !== label[key])
        .map((key) => `${stream.name}: ${key}`),
    );
  });
  expect(misses).toEqual([]);
});

test.each(SHAPES)("the sample of $name gets its level", ({ pattern, sample: [line, level] }) => {
  expect(line).toMatch(pattern);
  expect(levelsOf(line)).toEqual([level]);
});

test.each([
  ["a word in the message is not the level", "INFO recovered from error: timeout", "INFO"],
  ["warning is WARN", '{"level":"warning"}', "WARN"],
  [".NET's fail is ERROR", "fail: Shop.Cart[0]", "ERROR"],
  [".NET's crit is CRITICAL", "crit: Shop.Db[1]", "CRITICAL"],
  ["other JSON values are not searched", '{"status":200,"referer":"/x?show=error"}', "UNKNOWN"],
  ["a key is not a level", '{"err":null}', "UNKNOWN"],
  ["a file's name is not a level", "I0102 03:04:05.000006 1 trace.go:9] up", "INFO"],
  ["a field overrides the body", 'severity_text=INFO body="error budget fine"', "INFO"],
  ["either letter case is one level", "[info] up", "INFO"],
  ["no-break spaces are spaces", "2026-01-15\u00a009:30:00\u00a0WARN\u00a0slow", "WARN"],
  [
    "a command's option is not a field",
    "Jan 15 09:30:00 web1 sudo: TTY=pts/0 ; COMMAND=/bin/shop --level=debug",
    "UNKNOWN",
  ],
  ["a bare DEBUG counts", "2025-01-02 03:04:05.678 DEBUG --- [main] hi", "DEBUG"],
  ["letters inside a token are not a word", "etag: Zk9CrItq2w==", "UNKNOWN"],
  ["the start of a word is not that word", "ALERTING enabled", "UNKNOWN"],
  ["a URL's parameters are not fields", "fetch failed for /a?level=error&c=2 404", "UNKNOWN"],
  ["a JSON line that was cut short still has its level", '{"level":"error","msg":"cu', "ERROR"],
])("%s", (_, line, level) => {
  expect(levelsOf(line)).toEqual([level]);
});

const lines = streams.flatMap(({ entries }) => entries.map(({ text }) => text));

test("the bytes around a line make no difference to it", () => {
  fc.assert(
    fc.property(fc.constantFrom(...lines), fc.nat(60), fc.nat(200), (whole, from, length) => {
      const bytes = encodeText(whole.replace(/[^\t-~]/g, "?"));
      const start = from < 20 ? Math.min(from, bytes.length) : 0;
      const end = Math.min(bytes.length, start + length);
      const alone = batchOf([{ text: new TextDecoder().decode(bytes.subarray(start, end)), time: null, line: 1 }]);
      const amid = { ...alone, bytes, starts: Uint32Array.of(start), ends: Uint32Array.of(end) };
      expect(auto().classify(amid).codes).toEqual(auto().classify(alone).codes);
    }),
    { numRuns: 1500 },
  );
});

describe("a stream's habits", () => {
  const stamped = (...texts: string[]): string => texts.map((text) => `2026-01-15 09:30:00 ${text}\n`).join("");

  test("are learned after a long preamble, and hold from then on", () => {
    const input = stamped(...Array(40).fill("banner"), ...Array(30).fill("info served"), "error reading file");
    expect(levelsOf(input).slice(-2)).toEqual(["INFO", "ERROR"]);
  });

  test("do not carry over from a bracketed level to a bare word", () => {
    expect(levelsOf(stamped("[info] one", "[info] two", "error reading file")).at(-1)).toBe("UNKNOWN");
  });

  test("never make an explanation differ from the level that was given", () => {
    const line = fc.constantFrom(
      "info served",
      "error reading file",
      "user info updated",
      "plain",
      "got ERROR here",
      "a INFO b",
      "Timer that sweeps carts WARN slow",
      "7:SHOP_INFO@open: up",
    );
    fc.assert(
      fc.property(fc.array(fc.array(line, { maxLength: 20 }), { maxLength: 6 }), (batches) => {
        const classifier = auto();
        const entries: Entry[] = [];
        const given = batches.flatMap((texts) => {
          const batch = texts.map((text, index) => ({
            text: stamped(text).trim(),
            time: null,
            line: entries.length + index + 1,
          }));
          entries.push(...batch);
          const { codes, names } = classifier.classify(batchOf(batch));
          return Array.from(codes, (code) => names[code]);
        });
        expect(entries.map((entry) => classifier.explain(entry).level)).toEqual(given);
      }),
      { numRuns: 200 },
    );
  });
});
