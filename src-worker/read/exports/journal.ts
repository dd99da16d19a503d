import { decodeText } from "../../model/entries.ts";
import { littleEndian } from "../archives/byte-reader.ts";
import { EQUALS, findByte, LF, OPEN_BRACKET } from "../ascii.ts";
import type { BatchBuffer } from "../batch-buffer.ts";
import { ByteBuffer } from "../byte-buffer.ts";
import { type ByteStage, MAX_ENTRY_BYTES, type Stage } from "../stage.ts";
import { stripAnsi } from "../text/ansi.ts";
import { SubStream, SubStreams } from "../wrappers/sub-streams.ts";
import { type Unwrap, unwrapping } from "../wrappers/wrapper.ts";
import { addRecord, type Export, jsonOfPairs } from "./export.ts";

const FIELD_NAME = /^[A-Z_][A-Z\d_]{0,63}$/;
const LENGTH_BYTES = 8;
/** Leaves room for the other fields, so that a record with a core dump in it is still JSON. */
const MAX_VALUE_BYTES = MAX_ENTRY_BYTES / 2;

/** The journal treats a message with colours or a line break as binary. */
const valueText = (bytes: Uint8Array): string => stripAnsi(decodeText(bytes)).text;

/**
 * `journalctl -o export`: a field is `NAME=text`, or its name on a line, a length and that many bytes. A blank line ends
 * a record, which becomes what `-o json` would have printed.
 */
class JournalExportReader implements ByteStage {
  private readonly out: SubStream;
  /** The line, length or value that is being read. */
  private readonly part = new ByteBuffer();
  private fields: [string, string][] = [];
  private binary: { name: string; length?: number } | undefined;
  private partBytes = 0;
  private recordBytes = 0;
  private cutBytes = 0;
  private line = 1;
  private firstLine = 1;

  constructor(next: Stage<BatchBuffer>) {
    this.out = new SubStream(next);
  }

  push(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; ) {
      const { binary } = this;
      // A value is followed by a line feed.
      const wanted = binary && (binary.length === undefined ? LENGTH_BYTES : binary.length + 1);
      const partEnd = wanted ? at + wanted - this.partBytes : findByte(LF, bytes, at, bytes.length) + 1;
      const end = Math.min(partEnd, bytes.length);
      this.part.append(bytes, at, Math.min(end, at + MAX_VALUE_BYTES - this.part.length));
      this.partBytes += end - at;
      for (; at < end; at++) if (bytes[at] === LF) this.line++;
      if (end === partEnd) this.closePart(1);
    }
    this.out.push();
  }

  flush(): void {
    this.out.flush();
  }

  end(): void {
    if (this.partBytes > 0) this.closePart(0);
    this.closeRecord();
    this.out.end();
  }

  private closePart(breakBytes: 0 | 1): void {
    const { binary, part } = this;
    const length = this.partBytes - breakBytes;
    const bytes = part.view().subarray(0, length);
    this.binary = undefined;
    if (binary && binary.length === undefined)
      this.binary = { ...binary, length: littleEndian(part.view(), 0, LENGTH_BYTES) };
    else if (binary) this.addField(binary.name, bytes, length - bytes.length);
    else if (length === 0) this.closeRecord();
    else {
      const equals = findByte(EQUALS, bytes, 0, bytes.length);
      const name = decodeText(bytes, 0, equals);
      if (equals === bytes.length && FIELD_NAME.test(name)) this.binary = { name };
      else this.addField(name, bytes.subarray(equals + 1), length - bytes.length);
    }
    part.length = 0;
    this.partBytes = 0;
  }

  private addField(name: string, value: Uint8Array, cutBytes: number): void {
    // A file that has lost its blank lines still has this at the start of each record.
    if (name === "__CURSOR" || this.recordBytes > MAX_ENTRY_BYTES) this.closeRecord();
    this.fields.push([name, valueText(value)]);
    this.recordBytes += name.length + value.length;
    this.cutBytes += cutBytes;
  }

  private closeRecord(): void {
    const { fields, cutBytes } = this;
    if (fields.length === 0) return;
    addRecord(this.out, this.firstLine, { text: jsonOfPairs(fields), extras: cutBytes > 0 ? { cutBytes } : undefined });
    this.fields = [];
    this.recordBytes = 0;
    this.cutBytes = 0;
    this.firstLine = this.line;
  }
}

export const journalExport: Export = {
  name: "journalctl -o export",
  sample:
    "__CURSOR=s=1\n__REALTIME_TIMESTAMP=1768469400100000\nMESSAGE\n\x07\0\0\0\0\0\0\0hello\n!\n_HOSTNAME=" +
    "web".repeat(80) +
    "\n\n",
  nearMiss: "__CURSOR=s=1 was saved",
  recognises: (head) => /^(?:__CURSOR=\S*\n)?__REALTIME_TIMESTAMP=\d+\n/.test(head),
  open: ({ records }) => new JournalExportReader(records),
};

const MESSAGE_BYTES = /(?<=[{,]\s?"MESSAGE"\s?:\s?)\[([\d,\s]+)\]/;

const unwrapMessageBytes: Unwrap = (bytes, start, end, origin, to) => {
  if (!bytes.subarray(start, end).includes(OPEN_BRACKET)) return false;
  const text = decodeText(bytes, start, end).replace(MESSAGE_BYTES, (_, numbers: string) =>
    JSON.stringify(valueText(Uint8Array.from(numbers.split(","), Number))),
  );
  to.main.addText(text, origin);
  return true;
};

/** It is JSON lines already, but a message with colours is a list of bytes there. */
export const journalJson: Export = {
  name: "journalctl -o json",
  sample: '{"__REALTIME_TIMESTAMP":"1768469400100000","MESSAGE":[27,91,49,109,104,101,108,108,111]}',
  nearMiss: '{"MESSAGE":[104,105]}',
  keepsForm: true,
  recognises: (head) => /^\{.*"__REALTIME_TIMESTAMP" ?:/.test(head),
  open: ({ records, lines }) => lines(unwrapping(unwrapMessageBytes, new SubStreams(() => records))),
};
