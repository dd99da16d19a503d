import { littleEndian } from "./byte-reader.ts";

/** A reflected CRC of up to 64 bits, kept as two halves, since BigInt would take longer than the decoding. */
export class Crc {
  private low = -1;
  private high: number;

  private constructor(
    private readonly table: Int32Array,
    readonly byteLength: 4 | 8,
  ) {
    this.high = byteLength === 8 ? -1 : 0;
  }

  /** As in zip and gzip. */
  static of32(): Crc {
    return new Crc(TABLE_32, 4);
  }

  /** ECMA-182, as in xz. */
  static of64(): Crc {
    return new Crc(TABLE_64, 8);
  }

  add(bytes: Uint8Array): void {
    const { table } = this;
    let { low, high } = this;
    for (let at = 0; at < bytes.length; at++) {
      const index = ((low ^ bytes[at]!) & 0xff) << 1;
      low = ((low >>> 8) | (high << 24)) ^ table[index]!;
      high = (high >>> 8) ^ table[index + 1]!;
    }
    this.low = low;
    this.high = high;
  }

  /** `stored` has its lowest byte first. */
  matches(stored: Uint8Array): boolean {
    const isLowEqual = littleEndian(stored, 0, 4) === ~this.low >>> 0;
    return isLowEqual && (this.byteLength === 4 || littleEndian(stored, 4, 4) === ~this.high >>> 0);
  }
}

function tableOf(polynomial: bigint): Int32Array {
  const table = new Int32Array(512);
  for (let byte = 0; byte < 256; byte++) {
    let value = BigInt(byte);
    for (let bit = 0; bit < 8; bit++) value = (value >> 1n) ^ ((value & 1n) * polynomial);
    table.set([Number(value & 0xffffffffn), Number(value >> 32n)], byte * 2);
  }
  return table;
}

const TABLE_32 = tableOf(0xedb88320n);
const TABLE_64 = tableOf(0xc96c5795d7870f42n);
