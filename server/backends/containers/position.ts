import * as z from "zod";
import type { Nanos } from "../../../src-worker/model/time.ts";
import { parseCursor } from "../lines/cursor.ts";

/** A line's time. Two numbers, since a bigint for every line would be slow. */
export interface Stamp {
  seconds: number;
  nanos: number;
}

/** How far out of order stdout and stderr may be written. */
const DISORDER_SECONDS = 1;

const containerCursor = z.object({
  seconds: z.int(),
  nanos: z.int(),
  count: z.int().min(0),
  since: z.int(),
  /** For stdout and stderr: a line that was sent unfinished and is not counted, by its second and its pieces so far. */
  unfinished: z.record(z.string(), z.tuple([z.int(), z.int()])).optional(),
});
type ContainerCursor = z.output<typeof containerCursor>;

export function secondsOf(time: Nanos): number {
  return Number(time / 1_000_000_000n);
}

/**
 * How much of a container's log has been sent. Logs have no offsets, lines may repeat and times may run backwards, so
 * a position is an anchor (the first line with the latest time yet) and the count of lines sent from the anchor on.
 */
export class LogPosition {
  private at: ContainerCursor | undefined;
  /** In the reply being read: whether the anchor has come, and how many of the lines from it on were sent before. */
  private anchored = false;
  private toSkip = 0;
  /** The second of the last anchor that a reply went past without holding. */
  missedSeconds: number | undefined;

  constructor(cursor?: string) {
    this.at = cursor === undefined ? undefined : parseCursor(containerCursor, cursor);
    this.restart();
  }

  /** The whole second from which a reply must start to hold the anchor and every line after it. */
  get since(): number | undefined {
    return this.at?.since;
  }

  get cursor(): string | undefined {
    return this.at && JSON.stringify(this.at);
  }

  /** Whether the reply has come past all that was sent before it. */
  get passed(): boolean {
    return this.anchored && this.toSkip <= 0;
  }

  /** Call before the first line of each reply. */
  restart(): void {
    this.anchored = !this.at?.count;
    this.toSkip = this.at?.count ?? 0;
  }

  /** Whether the next line of the reply is new, in which case it counts as sent. */
  admit({ seconds, nanos }: Stamp): boolean {
    const { at } = this;
    const order = at ? seconds - at.seconds || nanos - at.nanos : 1;
    if (!at || order > 0) {
      if (!this.anchored) this.missedSeconds = at?.seconds;
      this.at = { seconds, nanos, count: 1, since: seconds - DISORDER_SECONDS, unfinished: at?.unfinished };
      this.anchored = true;
      this.toSkip = 0;
      return true;
    }
    this.anchored ||= order === 0;
    if (!this.anchored || this.toSkip-- > 0) return false;
    at.count++;
    this.keep(seconds);
    return true;
  }

  /** How many pieces of the line that began on `output` at `seconds` were sent while it was unfinished. */
  takeUnfinished(output: string, seconds: number): number {
    const [began, pieces = 0] = this.at?.unfinished?.[output] ?? [];
    delete this.at?.unfinished?.[output];
    return began === seconds ? pieces : 0;
  }

  /** A later reply joins these pieces to whatever follows them, be it another run's first line, which must not be lost. */
  noteUnfinished(output: string, seconds: number, pieces: number): void {
    this.at ??= { seconds: seconds - DISORDER_SECONDS, nanos: 0, count: 0, since: seconds - DISORDER_SECONDS };
    this.at.unfinished = { ...this.at.unfinished, [output]: [seconds, pieces] };
    this.keep(seconds - DISORDER_SECONDS);
  }

  /** Makes the next reply reach back to `seconds`, where a line began that is not complete yet. */
  keep(seconds: number): void {
    if (this.at) this.at.since = Math.min(this.at.since, seconds);
  }
}
