import { NEWLINE } from "../lines/bytes.ts";
import type { LogPosition, Stamp } from "./position.ts";

/** The rest of a longer line is dropped here. The engine cuts and marks far shorter ones, so the loss shows. */
export const LONGEST_LINE_BYTES = 8 * 2 ** 20;

const viewOf = ({ buffer, byteOffset, length }: Buffer): DataView => new DataView(buffer, byteOffset, length);

/** A line that was stored in pieces, each of which came with a time. */
export interface PiecedLine {
  pieces: { time: Buffer; text: Buffer }[];
  firstSeconds: number;
  /** The last piece's. It places the line in the log, since it is the same wherever a reply begins. */
  stamp: Stamp;
}

/** Collects the lines of one reply that have not been sent before. */
export class LineWriter {
  /** The times of the reply's first and last lines, in seconds, and how much the reply has held, whether new or not. */
  firstSeconds: number | undefined;
  lastSeconds = Number.NEGATIVE_INFINITY;
  lines = 0;
  bytes = 0;
  private buffer = Buffer.alloc(0);
  private target = viewOf(this.buffer);
  private source: { bytes: Buffer; view: DataView } = { bytes: this.buffer, view: this.target };
  private used = 0;
  /** The second before which no line is wanted. */
  readonly since: number;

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
    this.count(stamp, end - start);
    if (stamp.seconds >= this.since && this.position.admit(stamp)) this.append(bytes, start, textStart, end, tag);
  }

  /** Writes those pieces of a line that have not been sent, under the time of the first of them. */
  writePieces({ pieces, firstSeconds, stamp }: PiecedLine, tag: Buffer, finished: boolean): void {
    const [{ position }, output] = [this, tag.toString()];
    this.firstSeconds ??= firstSeconds;
    this.count(
      stamp,
      pieces.reduce((sum, { text }) => sum + text.length, 0),
    );
    if (stamp.seconds < this.since || (finished && !position.admit(stamp))) return;
    const sent = position.takeUnfinished(output, firstSeconds);
    if (!finished) position.noteUnfinished(output, firstSeconds, pieces.length);
    const time = pieces[sent]?.time;
    if (!time) return;
    const bytes = Buffer.concat([time, ...pieces.slice(sent).map(({ text }) => text)]);
    // A bare line end that closes what was sent makes no row.
    if (sent === 0 || bytes.length > time.length) this.append(bytes, 0, time.length, bytes.length, tag);
  }

  private count({ seconds }: Stamp, bytes: number): void {
    this.firstSeconds ??= seconds;
    this.lastSeconds = seconds;
    this.lines++;
    this.bytes += bytes;
  }

  private append(bytes: Buffer, start: number, textStart: number, end: number, tag?: Buffer): void {
    const needed = this.used + end - start + (tag?.length ?? 0) + 1;
    if (needed > this.buffer.length) {
      const larger = Buffer.allocUnsafe(Math.max(needed * 2, Math.min(bytes.length * 1.25, 2 ** 21)));
      this.buffer.copy(larger, 0, 0, this.used);
      this.buffer = larger;
      this.target = viewOf(larger);
    }
    if (this.source.bytes !== bytes) this.source = { bytes, view: viewOf(bytes) };
    this.copy(start, textStart);
    for (let index = 0; tag && index < tag.length; index++) this.buffer[this.used++] = tag[index] ?? 0;
    this.copy(textStart, end);
    this.buffer[this.used++] = NEWLINE;
  }

  /** For a line's few bytes, a loop beats `Buffer.copy`, which allocates at each call. */
  private copy(start: number, end: number): void {
    const { source, target, used } = this;
    const { view } = source;
    const shift = used - start;
    let at = start;
    for (; at + 4 <= end; at += 4) target.setInt32(at + shift, view.getInt32(at, true), true);
    for (; at < end; at++) target.setUint8(at + shift, view.getUint8(at));
    this.used = end + shift;
  }

  /** Notes that a line which began in this second is still incomplete. */
  hold(seconds: number): void {
    this.position.keep(seconds);
  }

  /** The lines written since the last call. */
  take(): Buffer {
    const lines = this.buffer.subarray(0, this.used);
    // An idle follower must not keep its last piece alive.
    this.buffer = Buffer.alloc(0);
    this.target = viewOf(this.buffer);
    this.source = { bytes: this.buffer, view: this.target };
    this.used = 0;
    return lines;
  }
}
