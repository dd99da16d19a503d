import type { Needle } from "../kernels/needle.ts";
import { type BatchSink, decodeText, type EntryBatch } from "../model/entries.ts";
import type { StreamInfo } from "../model/feed.ts";
import type { Source } from "../model/source/source.ts";
import { type Clock, parseDurationMs } from "../model/time.ts";
import type { ValueMap } from "../model/value.ts";
import { CR, LF } from "./ascii.ts";
import type { BatchBuffer } from "./batch-buffer.ts";
import { entryDecoder } from "./entry-codec.ts";
import { cloudJson, cloudWatchText, gcloudYaml } from "./exports/cloud.ts";
import { eventXml } from "./exports/event-viewer.ts";
import type { Export } from "./exports/export.ts";
import { journalExport, journalJson } from "./exports/journal.ts";
import { w3c } from "./exports/w3c.ts";
import { decoding, standardEncoding } from "./input/encoding.ts";
import { afterHead } from "./input/head.ts";
import { eachRecord, groupingFor } from "./multiline/groupings.ts";
import { Joiner } from "./multiline/joiner.ts";
import { CutFinder } from "./shortcuts/cuts.ts";
import { Parter, type Piece, type PieceTaker } from "./shortcuts/parter.ts";
import { sieving } from "./shortcuts/sieve.ts";
import {
  type ByteStage,
  forEachSlice,
  MAX_ENTRY_BYTES,
  QUIET_MS,
  type Remark,
  SLICE_BYTES,
  type Stage,
} from "./stage.ts";
import { stripAnsi } from "./text/ansi.ts";
import { cleaning, guessingRepair, type Repair, replaceBadBytes } from "./text/cleaner.ts";
import { breakingAtCarriageReturns, LineSplitter } from "./text/line-splitter.ts";
import { Stamper } from "./time/stamper.ts";
import { cri, unwrapCri } from "./wrappers/cri.ts";
import { jsonFile } from "./wrappers/json-file.ts";
import { isJsonArray, JsonValueSplitter } from "./wrappers/json-values.ts";
import { otlp } from "./wrappers/otlp.ts";
import { compose, kubectl, timestamped, unwrapTimestamped } from "./wrappers/prefixed.ts";
import { unwrapRecord } from "./wrappers/records.ts";
import { SubStreams } from "./wrappers/sub-streams.ts";
import { TableReader } from "./wrappers/table.ts";
import { findTable, postgresTable } from "./wrappers/table-layout.ts";
import { type Unwrap, unwrapping, type Wrapper } from "./wrappers/wrapper.ts";

/** The first that recognises a file's head reads the file. */
export const EXPORTS: readonly Export[] = [
  cloudJson,
  cloudWatchText,
  gcloudYaml,
  eventXml,
  journalExport,
  journalJson,
  w3c,
];

/** The first that recognises a file's head reads the file. */
export const WRAPPERS: readonly Wrapper[] = [otlp, jsonFile, cri, kubectl, compose, timestamped];

export type Reader = ByteStage;

interface ReaderOptions {
  source: Source;
  /** Its zone is the viewer's, which the source's own overrides. */
  clock: Clock;
  /** Runs the source's patterns in linear time. */
  linear?: boolean;
  remark: Remark;
  /** For plain lines whose entries nothing will change. */
  shortcuts?: {
    /** What every entry that is wanted holds, once that is known. */
    sought(): Needle | undefined;
    taker: PieceTaker | undefined;
  };
}

/** A line is longer than its entry by its wrapper and its escape sequences. */
const MAX_LINE_BYTES = 2 * MAX_ENTRY_BYTES;
const MAX_RECORDS_BYTES = 64 << 20;
const HEAD_LINES = 200;

/** How long a followed stream must be quiet before its last entry is taken to be complete. */
export function quietMsOf(source: Source): number {
  return parseDurationMs(source.force_flush_period ?? "") ?? QUIET_MS;
}

/** Builds the stages of one stream. Each takes the next one as its last argument, so they read inside out. */
class StageBuilder {
  private readonly remarks = new Set<string>();
  private repair: Repair = replaceBadBytes;
  private mayBeWindows1252 = false;

  constructor(
    private readonly stream: StreamInfo,
    private readonly options: ReaderOptions,
    private readonly sink: BatchSink,
  ) {}

  file(): ByteStage {
    return decoding(this.stream.label, this.options.source.encoding, (mayBeWindows1252) => {
      this.guessEncoding(mayBeWindows1252);
      return afterHead(SLICE_BYTES, (head) => {
        const format = afterHead(SLICE_BYTES, (lines) => this.format(decodeText(lines)));
        return head.includes(CR) && !head.includes(LF) ? breakingAtCarriageReturns(format) : format;
      });
    });
  }

  guessEncoding(mayBeWindows1252: boolean): void {
    this.mayBeWindows1252 = mayBeWindows1252;
    if (this.options.source.encoding === undefined) this.repair = guessingRepair(mayBeWindows1252, this.remark);
  }

  plain(): LineSplitter {
    return new LineSplitter(MAX_LINE_BYTES, this.entries("lines"));
  }

  wrapped(unwrap: Unwrap, maxLineBytes = MAX_LINE_BYTES): ByteStage {
    const subStreams = new SubStreams((columns) => this.entries("lines", columns), quietMsOf(this.options.source));
    return new LineSplitter(maxLineBytes, unwrapping(unwrap, subStreams));
  }

  records(): ByteStage {
    const { source } = this.options;
    if (typeof source.multiline === "object") this.remark("multiline is ignored, since each record is one entry");
    const subStreams = new SubStreams((columns) => this.entries("records", columns), quietMsOf(source));
    return new LineSplitter(MAX_RECORDS_BYTES, unwrapping(unwrapRecord, subStreams));
  }

  private format(head: string): ByteStage {
    if (this.options.source.operators.length > 0) return this.plain();
    if (isJsonArray(head)) return new JsonValueSplitter(MAX_ENTRY_BYTES, this.entries("records"));
    const cleanLines = (next: Stage<BatchBuffer>): ByteStage =>
      new LineSplitter(MAX_LINE_BYTES, cleaning(this.repair, next));
    // A masking rule that was written for the file's own form might miss its secret once that is JSON.
    const { masking, multiline } = this.options.source;
    const mayRewrite = masking.length === 0 && typeof multiline === "string";
    const exported = EXPORTS.find((format) => (mayRewrite || format.keepsForm) && format.recognises(head));
    if (exported)
      return exported.open({ records: this.entries("records"), lines: cleanLines, remark: this.remark }, head);

    const lines = head.split("\n", HEAD_LINES).map((line) => stripAnsi(line).text.replace(/\r{1,2}$/, ""));
    const filled = lines.filter((line) => line.trim() !== "");
    for (const wrapper of WRAPPERS) {
      const unwrap = wrapper.recognise(filled);
      if (!unwrap) continue;
      if (!wrapper.holdsRecords) return this.wrapped(unwrap);
      const records = unwrapping(unwrap, new SubStreams(() => this.entries("records")));
      const isLaidOut = filled[0]?.trim() === "{";
      return new (isLaidOut ? JsonValueSplitter : LineSplitter)(MAX_RECORDS_BYTES, records);
    }

    const table = typeof multiline === "string" ? (mayRewrite && postgresTable(lines)) || findTable(lines) : undefined;
    return table
      ? cleanLines(new TableReader(table, this.remark, this.entries("table")))
      : this.withShortcuts(this.plain());
  }

  private withShortcuts(lines: LineSplitter): ByteStage {
    const { source, clock, linear, shortcuts } = this.options;
    if (!shortcuts || source.layouts?.length) return lines;
    const latestMs = this.stream.modifiedMs ?? clock.nowMs;
    const cuts = new CutFinder(() => groupingFor(source, linear), source.timezone ?? clock.timeZone, latestMs);
    const { sought, taker } = shortcuts;
    return sieving(sought, cuts, taker ? new Parter(taker, cuts, this.mayBeWindows1252, lines) : lines);
  }

  /** The stages that every sub-stream has for itself. */
  private entries(input: "lines" | "records" | "table", columns?: ValueMap): Stage<BatchBuffer> {
    const { source, clock, linear } = this.options;
    const stamper = new Stamper(
      {
        timeZone: source.timezone ?? clock.timeZone,
        latestMs: this.stream.modifiedMs ?? clock.nowMs,
        remark: this.remark,
        isTable: input === "table",
        layouts: source.layouts,
      },
      this.sink,
    );
    const grouping = input === "records" ? eachRecord() : groupingFor(source, linear);
    return cleaning(this.repair, new Joiner(grouping, columns, stamper));
  }

  /** Sub-streams tend to make the same remark. */
  private readonly remark: Remark = (message) => {
    if (!this.remarks.has(message)) this.options.remark(message);
    this.remarks.add(message);
  };
}

/** Throws a `UserError` for a bad encoding or multi-line pattern. */
export function checkReading(source: Source, linear?: boolean): void {
  if (source.encoding !== undefined) standardEncoding(source.encoding);
  groupingFor(source, linear);
}

/** Turns one stream's unpacked bytes into entries with their times. Pushing throws a `UserError` for a binary file. */
export function createReader(stream: StreamInfo, options: ReaderOptions, sink: BatchSink): Reader {
  if (stream.framing === "entries") return entryDecoder(sink);
  checkReading(options.source, options.linear);
  const stages = new StageBuilder(stream, options, sink);
  if (stream.framing === "file") return stages.file();
  if (stream.framing === "records") return stages.records();
  if (stream.framing === "journal") return stages.wrapped(unwrapRecord, MAX_RECORDS_BYTES);
  return stages.wrapped(stream.framing === "container" ? unwrapCri : unwrapTimestamped);
}

/**
 * Reads the stream's head, to learn its habits, and then a piece. The sink is told how many of the piece's bytes are
 * done with, which is 0 for the head's entries.
 */
export function readPiece(
  { bytes, head, line, mayBeWindows1252 }: Piece,
  stream: StreamInfo,
  options: ReaderOptions,
  sink: (batch: EntryBatch, readBytes: number) => void,
): void {
  let readBytes = 0;
  const stages = new StageBuilder(stream, options, (batch) => sink(batch, readBytes));
  stages.guessEncoding(mayBeWindows1252);
  const lines = stages.plain();
  lines.push(head);
  lines.flush();
  lines.skip(line - lines.line);
  forEachSlice(bytes, (slice) => {
    readBytes += slice.length;
    lines.push(slice);
  });
  lines.end();
}
