import { type Entry, type EntryBatch, encodeText, entriesOf } from "../model/entries.ts";
import type { Framing } from "../model/feed.ts";
import { stringifyJson } from "../model/json.ts";
import { parseSource } from "../model/source/source.ts";
import { formatNanos } from "../model/time.ts";
import type { ValueMap } from "../model/value.ts";
import { createReader } from "../read/reader.ts";
import { type Classifier, createClassifier } from "../severity/classifier.ts";

interface ReadRow extends Omit<Entry, "time"> {
  time: string | null;
  level: string;
  columns?: ValueMap;
}

export interface ReadOptions {
  source?: object;
  framing?: Framing;
  modifiedMs?: number;
  /** The viewer's. */
  timeZone?: string;
  /** Offsets at which one push ends and the next begins. */
  cuts?: readonly number[];
}

export const NOW_MS = Date.UTC(2026, 5, 1, 12);
const strictUtf8 = new TextDecoder("utf-8", { fatal: true });

/** A reader whose entries are classified and collected, with the promises of a batch checked on the way. */
export function openReader({ source: settings, framing = "file", modifiedMs, timeZone = "UTC" }: ReadOptions = {}) {
  const source = parseSource(settings);
  const rows: ReadRow[] = [];
  const remarks: string[] = [];
  const batchSizes: number[] = [];
  const classifiers = new Map<string, Classifier>();
  const sink = (batch: EntryBatch): void => {
    strictUtf8.decode(batch.bytes);
    batchSizes.push(batch.bytes.length);
    const key = stringifyJson(batch.columns ?? null);
    const classifier = classifiers.get(key) ?? createClassifier(source.severity_rules, source.layouts);
    classifiers.set(key, classifier);
    const { codes, names } = classifier.classify(batch);
    for (const [index, entry] of entriesOf(batch).entries()) {
      if (index > 0 && batch.starts[index]! < batch.ends[index - 1]!) throw new Error("entries overlap");
      const time = entry.time === null ? null : formatNanos(entry.time);
      rows.push({ ...entry, time, level: names[codes[index]!]!, columns: batch.columns });
    }
  };
  const reader = createReader(
    { key: "test", label: "test.log", framing, columns: {}, modifiedMs },
    { source, clock: { nowMs: NOW_MS, timeZone }, remark: (message) => remarks.push(message) },
    sink,
  );
  return { reader, rows, remarks, batchSizes, push: (text: string) => reader.push(encodeText(text)) };
}

/** Reads a whole input. The rows are in input order. */
export function read(input: string | Uint8Array, options: ReadOptions = {}) {
  const bytes = typeof input === "string" ? encodeText(input) : input;
  const { reader, rows, remarks, batchSizes } = openReader(options);
  let from = 0;
  for (const cut of [...(options.cuts ?? []), bytes.length].sort((a, b) => a - b)) {
    // A feed may reuse its buffer, so the reader must have copied whatever it keeps.
    const piece = new Uint8Array(bytes.subarray(from, cut));
    reader.push(piece);
    piece.fill(0x3f);
    from = cut;
  }
  reader.end();
  return { rows: rows.sort((a, b) => a.line - b.line), remarks, batchSizes };
}

export const textsOf = (input: string | Uint8Array, options?: ReadOptions): string[] =>
  read(input, options).rows.map(({ text }) => text);

export const timesOf = (input: string | Uint8Array, options?: ReadOptions): (string | null)[] =>
  read(input, options).rows.map(({ time }) => time?.replace(/\.?0*Z$/, "") ?? null);

export const levelsOf = (input: string | Uint8Array, options?: ReadOptions): string[] =>
  read(input, options).rows.map(({ level }) => level);
