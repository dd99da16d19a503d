/**
 * Decoders are generators that pull their input. One yields `undefined` to pause, because the bytes that it needs have
 * not come yet or because other work is due, and whatever reads it passes the pause on.
 */
export type Reading<Result> = Generator<undefined, Result>;
/** The reader may keep each piece. */
export type Pieces = Generator<Uint8Array | undefined, void>;

/** A file within an archive. Its content can be read until the next member is asked for. */
export interface Member {
  path: string;
  modifiedMs: number | undefined;
  /** Or why it cannot be read, as the end of a sentence that starts with its name. */
  content: Pieces | string;
}
export type Members = Generator<Member | undefined, void>;

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  const filled = parts.filter((part) => part.length > 0);
  if (filled.length === 1) return filled[0]!;
  const whole = new Uint8Array(filled.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of filled) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** An unsigned number, exact up to 2^53. */
export function littleEndian(bytes: Uint8Array, at: number, length: number): number {
  return bytes.subarray(at, at + length).reduceRight((value, byte) => value * 256 + byte, 0);
}

/** For what a format demands of its data. The caller words the fault, since only it knows the file. */
export function checkIntact(condition: boolean): asserts condition {
  if (!condition) throw new Error("damaged data");
}

/** Reads pieces as one run of bytes. When their source fails, the bytes before the fault are still given. */
export class ByteReader {
  /** What the source threw, or that it ended too soon. */
  failure: unknown;
  private held: Uint8Array = new Uint8Array(0);
  private hasEnded = false;

  constructor(private readonly source: Pieces) {}

  /** All bytes at hand, which stay unread: at least `count`, unless there are no more. */
  *peek(count: number): Reading<Uint8Array> {
    const parts = [this.held];
    for (let length = this.held.length; length < count && !this.hasEnded; ) {
      const piece = this.pull();
      if (piece) length += parts[parts.push(piece) - 1]!.length;
      else if (!this.hasEnded) yield;
    }
    if (parts.length > 1) this.held = concatBytes(parts);
    if (this.held.length === 0 && this.failure) throw this.failure;
    return this.held;
  }

  /** Peeks until the bytes are enough, or there are no more. */
  *peekUntil(isEnough: (bytes: Uint8Array) => boolean): Reading<Uint8Array> {
    let bytes = yield* this.peek(1);
    while (!isEnough(bytes) && !this.hasEnded) bytes = yield* this.peek(bytes.length + 1);
    return bytes;
  }

  *isAtEnd(): Reading<boolean> {
    return (yield* this.peek(1)).length === 0;
  }

  /** Reads bytes that were peeked at. */
  advance(count: number): Uint8Array {
    const bytes = this.held.subarray(0, count);
    this.held = this.held.subarray(count);
    return bytes;
  }

  *take(count: number): Reading<Uint8Array> {
    if (count > 0 && (yield* this.peek(count)).length < count) this.failAsCutShort();
    return this.advance(count);
  }

  /** The next `count` bytes, or all the rest, in pieces of at most `step`. */
  *pieces(count = Number.POSITIVE_INFINITY, step = Number.POSITIVE_INFINITY): Pieces {
    for (let left = count; left > 0; ) {
      const { length } = yield* this.peek(1);
      if (length === 0) return Number.isFinite(count) ? this.failAsCutShort() : undefined;
      const piece = this.advance(Math.min(length, left, step));
      left -= piece.length;
      yield piece;
    }
  }

  *skip(count?: number): Reading<void> {
    for (const piece of this.pieces(count)) if (!piece) yield;
  }

  /** Skips zero bytes, with which formats pad themselves. */
  *skipZeros(): Reading<void> {
    for (let bytes = yield* this.peek(1); bytes[0] === 0; bytes = yield* this.peek(1)) {
      let zeros = 1;
      while (bytes[zeros] === 0) zeros++;
      this.advance(zeros);
    }
  }

  failAsCutShort(): never {
    this.failure ??= new Error("cut short");
    throw this.failure;
  }

  private pull(): Uint8Array | undefined {
    try {
      const { done, value } = this.source.next();
      this.hasEnded = done === true;
      return done ? undefined : value;
    } catch (error) {
      this.failure = error;
      this.hasEnded = true;
      return undefined;
    }
  }
}
