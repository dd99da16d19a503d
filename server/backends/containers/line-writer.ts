import { NEWLINE } from "../lines/bytes.ts";
import type { LogPosition, Stamp } from "./position.ts";

/** The rest of a longer line is dropped here. The engine cuts and marks far shorter ones, so the loss shows. */
export const LONGEST_LINE_BYTES = 8 * 2 ** 20;

/** Collects the lines of one reply that have not been sent before. */
export class LineWriter {
  /** The times of the reply's first and last lines, in seconds, and how much the reply has held, whether new or not. */
  firstSeconds: number | undefined;
  lastSeconds = Number.NEGATIVE_INFINITY;
  lines = 0;
  bytes = 0;
  private buffer = Buffer.alloc(0);
  private used = 0;
  private readonly since: number;

  /** Without a position to go on from, lines before `from` (in seconds) are left out. */
  constructor(
    private readonly position: LogPosition,
    from: number | undefined,
  ) {
    this.since = position.since ?? from ?? Number.NEGATIVE_INFINITY;
    position.restart();
  }

  /** Writes `bytes[start..end]` as a line, with `tag` put in at `textStart`, where its time ends. */
  write(stamp: Stamp, bytes: Buffer, start: number, textStart: number, end: number, tag?: Buffer): void {
    this.firstSeconds ??= stamp.seconds;
    this.lastSeconds = stamp.seconds;
    this.lines++;
    this.bytes += end - start;
    if (stamp.seconds < this.since || !this.position.admit(stamp)) return;
    const needed = this.used + end - start + (tag?.length ?? 0) + 1;
    if (needed > this.buffer.length) {
      const larger = Buffer.allocUnsafe(Math.max(needed * 2, Math.min(bytes.length * 1.25, 2 ** 21)));
      this.buffer.copy(larger, 0, 0, this.used);
      this.buffer = larger;
    }
    const { buffer } = this;
    let at = this.used;
    if (tag) {
      // For so few bytes, a loop beats a call.
      for (let index = start; index < textStart; index++) buffer[at++] = bytes[index] ?? 0;
      for (let index = 0; index < tag.length; index++) buffer[at++] = tag[index] ?? 0;
    }
    at += bytes.copy(buffer, at, tag ? textStart : start, end);
    buffer[at++] = NEWLINE;
    this.used = at;
  }

  /** Notes that a line which began at `stamp` is still incomplete. */
  hold(stamp: Stamp): void {
    this.position.keep(stamp.seconds);
  }

  /** The lines written since the last call. */
  take(): Buffer {
    const lines = this.buffer.subarray(0, this.used);
    this.buffer = Buffer.alloc(0);
    this.used = 0;
    return lines;
  }
}
