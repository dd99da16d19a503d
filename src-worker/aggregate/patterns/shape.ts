import { decodeText, encodeText } from "../../model/entries.ts";
import { parseJson } from "../../model/json.ts";
import { BACKSLASH, EQUALS, findByte, LF, SPACE, skipBlanks } from "../../read/ascii.ts";
import type { LineScanner } from "../../read/scan/line-scanner.ts";
import { MessageField } from "./message-field.ts";
import { ShapeWriter, VALUE_BYTE } from "./shape-writer.ts";

/** A container's JSON may hold a line whose header is followed by logfmt. */
const MAX_WRAPPERS = 3;
const MAX_LINE_BYTES = 4096;

/** An entry's shape: the first line of its message, without the header, and with obvious values masked. */
export class ShapeReader {
  private readonly field = new MessageField();
  private readonly writer = new ShapeWriter();

  /** Gives 53 bits that stand for the shape. */
  read(scanner: LineScanner, bytes: Uint8Array, start: number, end: number): number {
    const { writer } = this;
    writer.length = 0;
    this.readMessage(scanner, bytes, start, end, MAX_WRAPPERS);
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

  private readMessage(scanner: LineScanner, bytes: Uint8Array, start: number, end: number, wrappers: number): void {
    if (wrappers > 0 && this.readStructured(scanner, bytes, start, end, wrappers)) return;
    scanner.scan(bytes, start, end);
    const to = scanner.messageEnd;
    const from = skipBlanks(bytes, scanner.messageStart, to);
    if (from > start && wrappers > 0 && this.readStructured(scanner, bytes, from, to, wrappers)) return;
    this.writer.write(bytes, from, findByte(LF, bytes, from, Math.min(to, from + MAX_LINE_BYTES)));
  }

  /** False when the text is neither JSON nor logfmt with a message. */
  private readStructured(
    scanner: LineScanner,
    bytes: Uint8Array,
    start: number,
    end: number,
    wrappers: number,
  ): boolean {
    const { field } = this;
    const isJson = start < end && MessageField.isJson(bytes, start, end);
    if (!(isJson ? field.findInJson(bytes, start, end) : field.findInLogfmt(bytes, start, end))) {
      if (isJson) field.findInJson(bytes, start, end, (from, to) => this.writeKey(bytes, from, to));
      return isJson;
    }
    const escaped = findByte(BACKSLASH, bytes, field.start, field.end) < field.end;
    const text = escaped ? parseJson(`"${decodeText(bytes, field.start, field.end)}"`) : undefined;
    if (typeof text === "string") {
      const plain = encodeText(text);
      this.readMessage(scanner, plain, 0, plain.length, wrappers - 1);
    } else {
      this.readMessage(scanner, bytes, field.start, field.end, wrappers - 1);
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
