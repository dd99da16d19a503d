import { randomUUID } from "node:crypto";
import type { Readable } from "node:stream";
import { messageOf } from "../../../src-worker/model/errors.ts";
import { PIECE_BYTES } from "../../../src-worker/model/feed.ts";
import type { Doorbell } from "../../../src-worker/model/waiting.ts";
import { countLines, NEWLINE } from "../lines/bytes.ts";
import { gather } from "../lines/gather.ts";

/** A pipe can be read only once, so its newest bytes are kept for every tab that asks. The writer never waits. */
export class PipeBuffer {
  /** Tells this pipe from the one of the same name that an earlier run of the gateway had. */
  readonly id = randomUUID();
  /** The offsets of the first byte still kept and of the next to come. */
  start = 0;
  end = 0;
  droppedLines = 0;
  closed = false;
  failure: string | undefined;
  /** Rung when bytes come and when the pipe closes. */
  readonly readers = new Set<Doorbell>();
  /** Block `n` holds the bytes from offset `n × blockBytes` on. */
  private readonly blocks = new Map<number, Buffer>();
  private readonly blockBytes: number;

  constructor(readonly limitBytes: number) {
    this.blockBytes = Math.min(PIECE_BYTES, Math.ceil(limitBytes / 4));
  }

  async fill(open: () => Promise<Readable>, signal: AbortSignal): Promise<void> {
    try {
      for await (const piece of gather(await open(), signal)) this.append(piece);
    } catch (error) {
      this.failure = messageOf(error);
    }
    this.closed = true;
    for (const reader of this.readers) reader.ring();
  }

  /** Some of the bytes from `offset`, which lies in `[start, end)`. */
  at(offset: number): Buffer {
    const within = offset % this.blockBytes;
    const block = this.blocks.get(Math.floor(offset / this.blockBytes)) ?? Buffer.alloc(0);
    return block.subarray(within, within + this.end - offset);
  }

  private append(piece: Buffer): void {
    for (let copied = 0; copied < piece.length; ) {
      const index = Math.floor(this.end / this.blockBytes);
      const block = this.blocks.get(index) ?? Buffer.allocUnsafe(this.blockBytes);
      this.blocks.set(index, block);
      const length = piece.copy(block, this.end % this.blockBytes, copied);
      copied += length;
      this.end += length;
    }
    while (this.end - this.start > this.limitBytes) {
      this.drop(this.at(this.start));
      // What is kept begins with a whole line.
      const next = this.at(this.start);
      this.drop(next.subarray(0, next.indexOf(NEWLINE) + 1));
    }
    for (const reader of this.readers) reader.ring();
  }

  private drop(bytes: Buffer): void {
    const index = Math.floor(this.start / this.blockBytes);
    this.droppedLines += countLines(bytes);
    this.start += bytes.length;
    if (this.start >= (index + 1) * this.blockBytes) this.blocks.delete(index);
  }
}
