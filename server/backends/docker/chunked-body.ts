import { NEWLINE } from "../lines/bytes.ts";

const HEX_VALUES = Int8Array.from({ length: 256 }, (_, byte) =>
  "0123456789abcdef".indexOf(String.fromCharCode(byte).toLowerCase()),
);
const MAX_SIZE_DIGITS = 12;

/** Takes the framing off an HTTP body that is sent in chunks (RFC 9112, section 7.1). */
export class ChunkedBody {
  /** Whether the last chunk has come. Without it, the connection was cut. */
  ended = false;
  private expecting: "size" | "end of size line" | "data" | "end of data" = "size";
  private digits = 0;
  private remaining = 0;

  /** Moves the data in `bytes` to their front, and gives that part. */
  decode(bytes: Buffer): Buffer {
    let length = 0;
    for (let at = 0; at < bytes.length && !this.ended; ) {
      if (this.expecting !== "data") {
        this.readFraming(bytes[at++] ?? 0);
        continue;
      }
      const taken = Math.min(this.remaining, bytes.length - at);
      bytes.copyWithin(length, at, at + taken);
      length += taken;
      at += taken;
      this.remaining -= taken;
      if (this.remaining === 0) this.expecting = "end of data";
    }
    return bytes.subarray(0, length);
  }

  private readFraming(byte: number): void {
    const digit = HEX_VALUES[byte] ?? -1;
    if (this.expecting === "end of data") {
      if (byte === NEWLINE) this.expecting = "size";
    } else if (this.expecting === "size" && digit >= 0 && this.digits < MAX_SIZE_DIGITS) {
      this.remaining = this.remaining * 16 + digit;
      this.digits++;
    } else if (this.expecting === "size" && (digit >= 0 || this.digits === 0)) {
      throw new Error("the reply's chunks are malformed");
    } else if (byte === NEWLINE) {
      this.ended = this.remaining === 0;
      this.expecting = "data";
      this.digits = 0;
    } else this.expecting = "end of size line";
  }
}
