import { decodeText, encodeText } from "../../model/entries.ts";
import { parseJson } from "../../model/json.ts";
import { BACKSLASH, BLANK, CLASSES, EQUALS, LINE_FEED, SPACE, TAB } from "./characters.ts";
import { HeaderScanner } from "./header.ts";
import { MessageField } from "./message-field.ts";
import { ShapeWriter, VALUE_BYTE } from "./shape-writer.ts";

/** In a shape, ends the words that may belong to the header. */
export const DOUBT_BYTE = 0x02;

/** A container's JSON may hold a line whose header is followed by logfmt. */
const MAX_WRAPPERS = 3;
const MAX_LINE_BYTES = 4096;

function indexOrEnd(bytes: Uint8Array, byte: number, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] !== byte) at++;
  return at;
}

/** An entry's shape: the first line of its message, without the header, and with obvious values masked. */
export class ShapeReader {
  private readonly header = new HeaderScanner();
  private readonly field = new MessageField();
  private readonly writer = new ShapeWriter();

  /** Gives 53 bits that stand for the shape. */
  read(bytes: Uint8Array, start: number, end: number): number {
    const { writer } = this;
    writer.length = 0;
    this.readMessage(bytes, start, end, MAX_WRAPPERS);
    let high = 0x811c9dc5;
    let low = writer.length;
    for (let at = 0; at < writer.length; at++) {
      high = Math.imul(high ^ writer.bytes[at]!, 0x01000193);
      low = Math.imul(low + writer.bytes[at]!, 0x5bd1e995);
      low ^= low >>> 15;
    }
    return (high >>> 0) * 0x200000 + (low >>> 11);
  }

  /** The shape last read. */
  get text(): string {
    return decodeText(this.writer.bytes, 0, this.writer.length);
  }

  private readMessage(bytes: Uint8Array, start: number, end: number, wrappers: number): void {
    const { header, writer } = this;
    if (wrappers > 0 && this.readStructured(bytes, start, end, wrappers)) return;
    header.scan(bytes, start, end);
    const { doubtStart } = header;
    let from = header.messageStart;
    // Some loggers put the message on the line below its header.
    while (from < end && CLASSES[bytes[from]!]! & BLANK) from++;
    const inDoubt = doubtStart < header.messageStart;
    // A word and a tab before JSON are a message and its fields, as zap's console writes them.
    const isWrapper = from > start && wrappers > 0 && !(inDoubt && bytes[from - 1] === TAB);
    if (isWrapper && this.readStructured(bytes, from, end, wrappers)) return;
    if (inDoubt) {
      writer.write(bytes, doubtStart, header.messageStart);
      writer.put(DOUBT_BYTE);
    }
    writer.write(bytes, from, indexOrEnd(bytes, LINE_FEED, from, Math.min(end, from + MAX_LINE_BYTES)));
  }

  /** False when the text is neither JSON nor logfmt with a message. */
  private readStructured(bytes: Uint8Array, start: number, end: number, wrappers: number): boolean {
    const { field } = this;
    const isJson = start < end && MessageField.isJson(bytes, start, end);
    if (!(isJson ? field.findInJson(bytes, start, end) : field.findInLogfmt(bytes, start, end))) {
      if (isJson) field.findInJson(bytes, start, end, (from, to) => this.writeKey(bytes, from, to));
      return isJson;
    }
    const escaped = indexOrEnd(bytes, BACKSLASH, field.start, field.end) < field.end;
    const text = escaped ? parseJson(`"${decodeText(bytes, field.start, field.end)}"`) : undefined;
    if (typeof text === "string") {
      const plain = encodeText(text);
      this.readMessage(plain, 0, plain.length, wrappers - 1);
    } else {
      this.readMessage(bytes, field.start, field.end, wrappers - 1);
    }
    return true;
  }

  /** A JSON line with no message is known by its keys. */
  private writeKey(bytes: Uint8Array, start: number, end: number): void {
    const { writer } = this;
    if (writer.isFull) return;
    writer.write(bytes, start, end);
    for (const byte of [EQUALS, VALUE_BYTE, SPACE]) writer.put(byte);
  }
}
