import fc from "fast-check";
import { expect, test } from "vitest";
import { encodeText } from "../model/entries.ts";
import type { Framing } from "../model/feed.ts";
import { read } from "../testing/read.ts";
import { SLICE_BYTES } from "./stage.ts";

const LINES = [
  "2026-01-15 09:30:00 ERROR boom in Zürich",
  "2026-01-15 09:30:01 error reading 🙂",
  "2026-01-15 09:30:02 info started",
  "Jan 15 09:30:03 web1 shop[7]: \x1b[33mWARN\x1b[0m slow",
  "03/04/2026 09:30:04 INFO ambiguous",
  "13/04/2026 09:30:05 INFO day first",
  '{"level":"warn","ts":1768469400.5}',
  "Jan 15 09:30:03 web1 shop[7]: OSError: full",
  "Jan 15 09:30:04 web1 shop[7]: \tat a.B.c(B.java:1)",
  "Jan 15 09:30:04 web1 shop[7]: DETAIL:  more",
  "# User@Host: a",
  "java.lang.IllegalStateException: x",
  "TypeError: y",
  "\tat \x1b[1ma.B.c\x1b[0m(B.java:1)",
  "Caused by: z",
  "Traceback (most recent call last):",
  '  File "a.py", line 1',
  "main.main()",
  "\t/src/main.go:9",
  "    indented",
  "{",
  "}",
  "plain;",
  "",
  "  ",
];

const TIME = "2026-01-15T09:30:00.000000001Z";
const timeOf = (index: number): string => new Date(Date.UTC(2026, 0, 15) + index * 700).toISOString();
const halves = (line: string): string[] => [[...line].slice(0, 5).join(""), [...line].slice(5).join("")];
const output = (index: number): string => (index % 5 === 4 ? "stderr" : "stdout");
const criLine = (line: string, index: number): string =>
  halves(line)
    .map((piece, part) => `${timeOf(index)} ${output(index)} ${part ? "F" : "P"} ${piece}`)
    .join("\n");
const otlpLine = (line: string): object => ({
  resourceLogs: [
    { scopeLogs: [{ logRecords: [{ timeUnixNano: "1768469400000000001", body: { stringValue: line } }] }] },
  ],
});
const each =
  (wrap: (line: string, index: number) => string) =>
  (lines: string[]): string =>
    lines.map(wrap).join("\n");

const LAYOUTS: Record<string, { framing?: Framing; write(lines: string[]): string }> = {
  plain: { write: each((line) => line) },
  "Windows line ends": { write: (lines) => lines.join("\r\n") },
  "carriage returns": { write: (lines) => lines.join("\r") },
  container: { framing: "container", write: each(criLine) },
  timestamped: { framing: "timestamped", write: each((line) => `${TIME} ${line}`) },
  CRI: { write: each(criLine) },
  "json-file": {
    write: each((line, index) => JSON.stringify({ log: `${line}\n`, stream: output(index), time: TIME })),
  },
  compose: { write: each((line, index) => `\x1b[36m${output(index)}-1  | \x1b[0m${line}`) },
  kubectl: { write: each((line, index) => `[pod/web/${output(index)}] ${TIME} ${line}`) },
  array: {
    write: (lines) =>
      JSON.stringify(
        lines.map((msg) => ({ msg, nested: ["]"] })),
        null,
        2,
      ),
  },
  CSV: { write: (lines) => `time,message\n${each((line) => `${TIME},"${line.replaceAll('"', '""')}\n."`)(lines)}` },
  OTLP: { write: each((line) => JSON.stringify(otlpLine(line))) },
};

const ENCODINGS: Record<string, (text: string) => Uint8Array> = {
  "UTF-8": encodeText,
  "UTF-8 with a mark": (text) => encodeText(`\ufeff${text}`),
  "UTF-16LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "Windows-1252": (text) => Buffer.from(text, "latin1"),
};

const multiline = fc.constantFrom<unknown>(
  "auto",
  "auto",
  "off",
  { line_start_pattern: "^2026" },
  { line_end_pattern: ";$" },
);

test.each(Object.entries(LAYOUTS))("%s gives the same rows wherever the pushes end", (_, { framing, write }) => {
  const encoding = fc.constantFrom(...(framing ? [encodeText] : Object.values(ENCODINGS)));
  const lines = fc.array(fc.constantFrom(...LINES), { minLength: 1, maxLength: 60, size: "max" });
  const cuts = fc.array(fc.nat(), { minLength: 1, maxLength: 40, size: "max" });
  fc.assert(
    fc.property(lines, encoding, multiline, cuts, fc.nat(3), (tail, encode, mode, places, kind) => {
      // A file's head is always judged whole, so the cuts that matter most come after it.
      const isLong = !framing && kind > 0;
      const filler = isLong ? Array.from({ length: 17 }, () => "x".repeat(SLICE_BYTES / 16)) : [];
      const bytes = encode(write([LINES[0]!, ...filler, ...tail]));
      const reach = isLong ? Math.min(bytes.length, tail.length * 150) : bytes.length;
      const options = { framing, source: { multiline: mode } };
      const whole = read(bytes, options);
      const split = read(bytes, { ...options, cuts: places.map((place) => bytes.length - (place % reach)) });
      expect(whole.rows.length).toBeGreaterThan(0);
      expect([split.rows, split.remarks]).toEqual([whole.rows, whole.remarks]);
    }),
    { numRuns: framing ? 80 : 20 },
  );
});

test.each(Object.entries(ENCODINGS))("%s gives the same rows one byte at a time", (_, encode) => {
  const bytes = encode(LINES.join("\r\n"));
  expect(read(bytes, { cuts: [...bytes.keys()] }).rows).toEqual(read(bytes).rows);
});

test("joining and dropping blank lines loses no text", () => {
  const lines = fc.array(fc.constantFrom(...LINES.filter((line) => !line.includes("\x1b"))), {
    maxLength: 80,
    size: "max",
  });
  fc.assert(
    fc.property(lines, multiline, fc.array(fc.nat(3000)), (input, mode, cuts) => {
      const text = input.map((line) => `${TIME} ${line}\r\n`).join("");
      const { rows } = read(text, { framing: "timestamped", source: { multiline: mode }, cuts });
      const seen = input.map(() => "");
      for (const row of rows) seen.splice(row.line - 1, row.text.split("\n").length, ...row.text.split("\n"));
      expect(seen).toEqual(input.map((line) => (line.trim() === "" ? "" : line)));
    }),
    { numRuns: 250 },
  );
});

test("any bytes at all give valid text or a message, and are left unchanged", () => {
  const noise = fc.uint8Array({ maxLength: 6 }).map((bytes) => [...bytes]);
  const part = fc.oneof(
    noise,
    fc.constantFrom(...LINES, "\n", "\n", "\x1b[", "\x1b]").map((text) => [...encodeText(text)]),
  );
  fc.assert(
    fc.property(
      fc.array(part, { maxLength: 30 }),
      fc.constantFrom<Framing>("file", "timestamped"),
      (parts, framing) => {
        const bytes = Uint8Array.from(parts.flat());
        try {
          for (const { text } of read(bytes, { framing }).rows) expect(text).not.toContain("\x1b");
        } catch (error) {
          expect(String(error)).toContain("test.log is a binary file");
        }
        expect([...bytes]).toEqual(parts.flat());
      },
    ),
    { numRuns: 250 },
  );
});
