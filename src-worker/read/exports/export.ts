import type { EntryExtras } from "../../model/row.ts";
import { floorToMs, type Nanos, subMsNanos } from "../../model/time.ts";
import type { BatchBuffer } from "../batch-buffer.ts";
import { type ByteStage, forEachSlice, MAX_ENTRY_BYTES, type Remark, type Stage } from "../stage.ts";
import { type Origin, SubStream } from "../wrappers/sub-streams.ts";

export interface ExportStages {
  /** Takes each record as a line, and joins nothing. */
  records: Stage<BatchBuffer>;
  /** Splits bytes into lines of valid UTF-8. */
  lines(next: Stage<BatchBuffer>): ByteStage;
  remark: Remark;
}

/** A file in which a service or a tool has written records in a form of its own. */
export interface Export {
  name: string;
  /** A test checks that its first record has the text `hello` and the time 2026-01-15T09:30:00.1Z. */
  sample: string;
  /** What looks much like it, and is read as ordinary lines. */
  nearMiss: string;
  /** Its records stay in the form that the file has them in, so masking rules still fit. */
  keepsForm?: true;
  /** `head` is the file's first 64 KB. */
  recognises(head: string): boolean;
  open(stages: ExportStages, head: string): ByteStage;
}

export interface ExportedRecord {
  text: string;
  /** Where the text would not give the right one. */
  time?: Nanos | undefined;
  extras?: EntryExtras | undefined;
}

export function addRecord(to: SubStream, line: number, { text, time, extras }: ExportedRecord): void {
  const origin: Origin = { line, timeMs: Number.NaN, subMsNanos: 0, extras, isClean: false };
  to.addText(text, time === undefined ? origin : { ...origin, timeMs: floorToMs(time), subMsNanos: subMsNanos(time) });
}

/** A key that comes twice gets a list, as in `journalctl -o json`. */
export function jsonOfPairs(pairs: Iterable<readonly [key: string, value: unknown]>): string {
  const values = new Map<string, unknown[]>();
  for (const [key, value] of pairs) if (!values.get(key)?.push(value)) values.set(key, [value]);
  return JSON.stringify(Object.fromEntries([...values].map(([key, all]) => [key, all.length === 1 ? all[0] : all])));
}

/** Text that goes on for longer than this without a new record is passed on as it is. */
const MAX_RECORD_LENGTH = 2 * MAX_ENTRY_BYTES;

/** Cuts text before each `mark`, however it is laid out, and has `convert` make records of the parts. */
export class MarkedRecords implements ByteStage {
  private readonly decoder = new TextDecoder();
  private readonly out: SubStream;
  private held = "";
  private line = 1;

  constructor(
    private readonly mark: string,
    private readonly convert: (part: string) => ExportedRecord[],
    next: Stage<BatchBuffer>,
  ) {
    this.out = new SubStream(next);
  }

  push(bytes: Uint8Array): void {
    forEachSlice(bytes, (slice) => {
      const searched = Math.max(1, this.held.length - this.mark.length);
      this.held += this.decoder.decode(slice, { stream: true });
      for (let end = this.endOfPart(searched); end > 0; end = this.endOfPart(1)) this.emit(end);
      this.out.push();
    });
  }

  flush(): void {
    this.emit(this.held.length);
    this.out.push();
    this.out.flush();
  }

  end(): void {
    this.held += this.decoder.decode();
    this.emit(this.held.length);
    this.out.end();
  }

  private endOfPart(from: number): number {
    const next = this.held.indexOf(this.mark, from);
    if (next >= 0) return Math.min(next, MAX_RECORD_LENGTH);
    return this.held.length > MAX_RECORD_LENGTH + this.mark.length ? MAX_RECORD_LENGTH : -1;
  }

  private emit(end: number): void {
    const part = this.held.slice(0, end);
    this.held = this.held.slice(end);
    const line = this.line + Number(part.startsWith("\n"));
    for (const record of this.convert(part.replaceAll("\r\n", "\n").trim()))
      if (record.text !== "") addRecord(this.out, line, record);
    this.line += part.split("\n").length - 1;
  }
}
