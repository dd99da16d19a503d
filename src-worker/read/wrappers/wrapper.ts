import { SPACE } from "../ascii.ts";
import type { BatchBuffer } from "../batch-buffer.ts";
import type { Stage } from "../stage.ts";
import { dayNumber } from "../time/date-order.ts";
import { Stamp } from "../time/stamp.ts";
import type { Origin, SubStreams } from "./sub-streams.ts";

/** Adds what a line holds to a sub-stream, or gives false if the line is not in the wrapper's form. */
export type Unwrap = (bytes: Uint8Array, start: number, end: number, origin: Origin, to: SubStreams) => boolean;

/** A format that wraps each line of a log in a line of its own. */
export interface Wrapper {
  name: string;
  /** Lines in this format. A test checks that they are recognised, and that they hold the text `hello`. */
  sample: string;
  /** Each line holds whole entries, perhaps very many, so nothing is joined and a line may be very long. */
  holdsRecords?: true;
  /** `head` is a file's first lines, without blank ones and escape sequences; the last may be cut short. */
  recognise(head: readonly string[]): Unwrap | undefined;
}

/** Tools put a few lines of their own among the wrapped ones. */
export function mostMatch(head: readonly string[], pattern: RegExp): boolean {
  return head.length > 0 && head.filter((line) => pattern.test(line)).length * 2 >= head.length;
}

/** As regular expression source. */
export const RFC_3339 = String.raw`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)`;

const stamp = new Stamp();
const lastDate = { key: 0, day: 0 };

/** Reads an RFC 3339 time and the space after it into `origin`. Gives where the rest starts, or -1. */
export function readWrapperTime(bytes: Uint8Array, start: number, end: number, origin: Origin): number {
  if (!stamp.read(bytes, start, end) || stamp.form !== "date" || stamp.offsetMinutes === undefined) return -1;
  const key = stamp.year * 10_000 + stamp.month * 100 + stamp.day;
  if (key !== lastDate.key) Object.assign(lastDate, { key, day: dayNumber(stamp.year, stamp.month, stamp.day) });
  if (Number.isNaN(lastDate.day) || (stamp.end < end && bytes[stamp.end] !== SPACE)) return -1;
  const ms = Math.floor(stamp.nanos / 1_000_000);
  origin.timeMs = (lastDate.day * 86_400 + stamp.seconds - stamp.offsetMinutes * 60) * 1000 + ms;
  origin.subMsNanos = stamp.nanos - ms * 1_000_000;
  return Math.min(end, stamp.end + 1);
}

/** A line that is not in the wrapper's form is kept as it is, with the time of the last one that was. */
export function unwrapping(unwrap: Unwrap, to: SubStreams): Stage<BatchBuffer> {
  const origin: Origin = { line: 0, timeMs: Number.NaN, subMsNanos: 0, extras: undefined, isClean: false };
  return {
    push({ text: { bytes }, length, starts, ends, lines, extras, isClean }: BatchBuffer): void {
      for (let index = 0; index < length; index++) {
        origin.line = lines[index]!;
        origin.extras = extras?.[index];
        origin.isClean = isClean;
        const start = starts[index]!;
        const end = ends[index]!;
        if (start < end && !unwrap(bytes, start, end, origin, to)) to.main.add(bytes, start, end, origin);
        to.flushQuiet(origin);
      }
      to.each("push");
    },
    flush: (): void => to.each("flush"),
    end: (): void => to.each("end"),
  };
}
