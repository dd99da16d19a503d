import fc from "fast-check";
import { expect, it } from "vitest";
import { parseQuery } from "../../language/parse-query.ts";
import { foldCase, readingsOf } from "../../language/text-search.ts";
import { type Entry, encodeText, entriesOf } from "../../model/entries.ts";
import { parseSource } from "../../model/source/source.ts";
import { createReader, readPiece } from "../reader.ts";
import { needleOf } from "./sieve.ts";

const STREAM = { key: "a", label: "a", framing: "file", columns: {} } as const;
const OPTIONS = {
  source: parseSource({}),
  clock: { nowMs: Date.UTC(2027, 11, 1), timeZone: "Europe/Berlin" },
  remark() {},
};
const CLOCKS_GO_BACK_MS = Date.UTC(2026, 9, 25, 1);

const wall = (ms: number) => new Date(ms + (ms < CLOCKS_GO_BACK_MS ? 2 : 1) * 3_600_000);
const spaced = (ms: number) => wall(ms).toISOString().slice(0, 23).replace("T", " ");
const syslog = (ms: number) => `${wall(ms).toUTCString().slice(8, 11)} ${spaced(ms).slice(8, 19)} web1 shop[7]: `;
const frames = (prefix: string, last: string) =>
  `${`\n${prefix}\tat com.shop.Cart.add(Cart.java:41)`.repeat(30)}\n${prefix}\tat com.shop.Pay.run(${last})`;

/** Each gives an entry, and one in which the text stands far from the start. */
const WRITERS: ((ms: number, text: string, isLong: boolean) => string)[] = [
  (ms, text) => `{"time":"${new Date(ms).toISOString()}","level":"info","msg":"${text}"}`,
  (ms, text, isLong) => `${spaced(ms)} ERROR ${isLong ? `failed\njava.io.IOException: no${frames("", text)}` : text}`,
  (ms, text, isLong) => `${syslog(ms)}${isLong ? `ERROR failed${frames(syslog(ms), text)}` : text}`,
  (ms, text, isLong) => `${spaced(ms)} INFO ${isLong ? `done${"\nprinted, with no time".repeat(40)}\n\n` : ""}${text}`,
];
const SPELLINGS = ["rare-word", "RARE-Word", "ra\u001b[1mre-word", "r\\u0061re-word", "rare\\\\u002Dword", "rare word"];

function logs(rows: number) {
  const mark = fc.tuple(fc.noBias(fc.nat(rows)), fc.constantFrom(...SPELLINGS), fc.boolean());
  const steps = fc.constantFrom(20, 4000, 3_000_000 / (rows / 2000));
  return fc
    .tuple(fc.constantFrom(...WRITERS), steps, fc.array(mark, { minLength: 4 }))
    .map(([write, stepMs, marks]) => {
      const byRow = new Map(marks.map(([row, ...rest]) => [row, rest]));
      const lines = Array.from({ length: rows }, (_, row) => {
        const [text, isLong] = byRow.get(row) ?? [`served é ${row} ${"and more ".repeat(9)}`, row % 61 === 0];
        return `${write(CLOCKS_GO_BACK_MS + (row - rows / 2) * stepMs, text, isLong)}\n`;
      });
      return encodeText(lines.join(""));
    });
}

function read(
  bytes: Uint8Array,
  step: number,
  entries: Entry[],
  shortcuts?: Parameters<typeof createReader>[1]["shortcuts"],
) {
  const reader = createReader(STREAM, { ...OPTIONS, shortcuts }, (batch) => entries.push(...entriesOf(batch)));
  for (let at = 0; at < bytes.length; at += step) reader.push(bytes.subarray(at, at + step));
  reader.end();
  return entries;
}

const described = (entries: Entry[]) => entries.map(({ line, time, text }) => `${line} ${time} ${text}`).join("\n");

it("seeks the longest plain text that every match has", () => {
  const sought = (query: string) => new TextDecoder().decode(needleOf(parseQuery(query, []))?.bytes);
  expect(sought('ab "/Cart-7/é" and status = 500')).toBe("cart-7");
  expect(["ab or cd", "not ab", "é", "status = 500"].map(sought)).toEqual(["", "", "", ""]);
});

it("keeps every match whole, with its line and its time, and leaves out most of the rest", () => {
  const needle = needleOf({ type: "text", text: "rare-word" } as Parameters<typeof needleOf>[0]);
  const matches = (entries: Entry[]) =>
    entries.filter(({ text }) => readingsOf(text).some((one) => foldCase(one).includes("rare-word")));
  const seen = { all: 0, kept: 0 };
  const property = fc.property(logs(3000), fc.integer({ min: 30_000, max: 300_000 }), (bytes, step) => {
    const [all, kept] = [read(bytes, step, []), read(bytes, step, [], { sought: () => needle, taker: undefined })];
    expect(described(matches(kept))).toBe(described(matches(all)));
    seen.all += all.length;
    seen.kept += kept.length;
  });
  fc.assert(property, { numRuns: 40, endOnFailure: true });
  expect(seen.kept).toBeLessThan(seen.all * 0.6);
});

it("gives in pieces the entries that one reader gives", () => {
  let pieces = 0;
  const property = fc.property(logs(20_000), fc.integer({ min: 50_000, max: 500_000 }), (bytes, step) => {
    const entries: Entry[] = [];
    const take = (piece: Parameters<typeof readPiece>[0]) => {
      readPiece(piece, STREAM, OPTIONS, (batch, readBytes) => readBytes > 0 && entries.push(...entriesOf(batch)));
      pieces++;
      return new Uint8Array(0);
    };
    read(bytes, step, entries, { sought: () => undefined, taker: { wantsPieces: () => true, take } });
    expect(described(entries) === described(read(bytes, step, []))).toBe(true);
  });
  fc.assert(property, { numRuns: 10, endOnFailure: true });
  expect(pieces).toBeGreaterThan(5);
});
