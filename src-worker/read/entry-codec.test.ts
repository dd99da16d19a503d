import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { batchOf, type Entry, entriesOf } from "../model/entries.ts";
import { ExactNumber, type ValueMap } from "../model/value.ts";
import { encodeEntries, entryDecoder } from "./entry-codec.ts";

const ENTRIES: Entry[] = [
  { text: "Zürich 🙂\n\tsecond line", time: 1_768_469_400_000_000_001n, line: 1 },
  {
    text: "",
    time: null,
    line: 3,
    extras: {
      ansi: [[0, "1;31"]],
      attributes: { id: new ExactNumber("9007199254740993"), tags: [] },
      level: "WARN",
      cutBytes: 7,
    },
  },
];
const COLUMNS = { stream: "stderr" };
const frozen = new Uint8Array(readFileSync(new URL("fixtures/entries-v1.bin", import.meta.url)));

function decode(...pieces: Uint8Array[]) {
  const batches: { entries: Entry[]; columns?: ValueMap }[] = [];
  const decoder = entryDecoder((batch) => batches.push({ entries: entriesOf(batch), columns: batch.columns }));
  for (const piece of pieces) decoder.push(piece);
  decoder.end();
  return batches;
}

test("writes and reads version 1 as it was first released", () => {
  expect(encodeEntries(batchOf(ENTRIES, COLUMNS))).toEqual(frozen);
  expect(decode(frozen)).toEqual([{ entries: ENTRIES, columns: COLUMNS }]);
});

test("reads frames that are split at any byte", () => {
  const bytes = Uint8Array.from([...frozen, ...encodeEntries(batchOf(ENTRIES.slice(0, 1)))]);
  for (let at = 0; at <= bytes.length; at++) {
    expect(decode(bytes.subarray(0, at), bytes.subarray(at))).toEqual([
      { entries: ENTRIES, columns: COLUMNS },
      { entries: ENTRIES.slice(0, 1) },
    ]);
  }
});

test("names a newer version, and damage", () => {
  expect(() => decode(frozen.with(0, 2))).toThrow("in format 2, and this release reads format 1 only");
  expect(() => decode(frozen.subarray(0, -1))).toThrow("damaged or cut short");
  expect(() => decode(frozen.with(32, 99))).toThrow("damaged or cut short");
});
