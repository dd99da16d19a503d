const encoder = new TextEncoder();

/** Bytes that grow at the end and are dropped from the front. */
export class ByteBuffer {
  /** Replaced as the buffer grows. Only the first `length` bytes mean anything. */
  bytes = new Uint8Array(0);
  length = 0;

  /** Makes room for `count` more bytes. */
  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.resize(Math.ceil((this.length + count) * 1.5));
  }

  append(bytes: Uint8Array, start = 0, end = bytes.length): void {
    this.reserve(end - start);
    this.bytes.set(bytes.subarray(start, end), this.length);
    this.length += end - start;
  }

  appendText(text: string): void {
    // UTF-8 takes at most three bytes for a UTF-16 unit.
    this.reserve(text.length * 3);
    this.length += encoder.encodeInto(text, this.bytes.subarray(this.length)).written;
  }

  appendByte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  drop(count: number): void {
    if (count > 0) this.bytes.copyWithin(0, count, this.length);
    this.length -= count;
  }

  /** Gives back spare room, so that hundreds of idle streams hold next to nothing. */
  trim(): void {
    if (this.bytes.length > this.length * 2 + 4096) this.resize(this.length);
  }

  view(): Uint8Array<ArrayBuffer> {
    return this.bytes.subarray(0, this.length);
  }

  private resize(capacity: number): void {
    const bytes = new Uint8Array(capacity);
    bytes.set(this.view());
    this.bytes = bytes;
  }
}
