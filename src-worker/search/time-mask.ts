import { floorToMs, type Nanos, subMsNanos, type TimeRange } from "../model/time.ts";
import { type Chunk, NO_TIME } from "../store/chunk.ts";

function split(time: Nanos | null, unboundedMs: number): [ms: number, subMs: number] {
  return time === null ? [unboundedMs, 0] : [floorToMs(time), subMsNanos(time)];
}

/** Whether none, all or some of a chunk's rows lie in the range. A row with no time lies only in an unbounded one. */
export function overlapWith(chunk: Chunk, { from, to }: TimeRange): "none" | "all" | "some" {
  if (from === null && to === null) return "all";
  const [fromMs] = split(from, NO_TIME);
  const [toMs] = split(to, Number.POSITIVE_INFINITY);
  if (chunk.maxMs < fromMs || chunk.minMs > toMs) return "none";
  return chunk.untimed === 0 && chunk.minMs > fromMs && chunk.maxMs < toMs ? "all" : "some";
}

export function narrowToRange(chunk: Chunk, mask: Uint8Array, range: TimeRange): void {
  const overlap = overlapWith(chunk, range);
  if (overlap === "none") mask.fill(0);
  if (overlap !== "some") return;
  const [fromMs, fromSubMs] = split(range.from, NO_TIME);
  const [toMs, toSubMs] = split(range.to, Number.POSITIVE_INFINITY);
  const { timeMs, subMsNanos: subMs } = chunk;
  for (let row = 0; row < mask.length; row++) {
    const ms = timeMs[row]!;
    const early = ms < fromMs || (ms === fromMs && subMs[row]! < fromSubMs);
    const late = ms > toMs || (ms === toMs && subMs[row]! >= toSubMs);
    if (early || late || ms === NO_TIME) mask[row] = 0;
  }
}
