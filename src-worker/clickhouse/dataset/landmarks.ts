import type { Order } from "../../model/dataset.ts";
import { toWireSpan, type WireSpan } from "../protocol.ts";

/** `before` matches come ahead of the first one at `tick`. A null tick is the start or the end of them all. */
interface Landmark {
  tick: bigint | null;
  before: number;
}

/** Matches in the half-open range of ticks `[from, to)`. */
interface Stretch {
  from: bigint;
  to: bigint;
  count: number;
}

/** A page this close to an earlier one continues from it. */
const NEARBY_ROWS = 20_000;

function lastAtOrBefore(landmarks: readonly Landmark[], offset: number): Landmark {
  let best: Landmark = { tick: null, before: 0 };
  for (const landmark of landmarks) if (landmark.before <= offset && landmark.before >= best.before) best = landmark;
  return best;
}

/** Known places in one order of the matches, so that a page is read by time range and not by skipping all before it. */
export class Landmarks {
  private readonly fromPages: Landmark[] = [];
  private readonly fromCounts: Landmark[] = [];

  constructor(private readonly order: Order) {}

  addPage(landmark: Landmark): void {
    if (!this.fromPages.some(({ tick }) => tick === landmark.tick)) this.fromPages.push(landmark);
  }

  /** `stretches` ascend, and `before` matches come ahead of them all in this order. */
  addCounts(stretches: readonly Stretch[], before: number): void {
    const forward = this.order === "oldest";
    let passed = before;
    for (const { from, to, count } of forward ? stretches : stretches.toReversed()) {
      if (count === 0) continue;
      this.fromCounts.push({ tick: forward ? from : to - 1n, before: passed });
      passed += count;
      this.fromCounts.push({ tick: forward ? to : from - 1n, before: passed });
    }
  }

  /**
   * Counts taken at different moments disagree while rows are being inserted. Going on from a page, where one is near,
   * keeps neighbouring pages from overlapping.
   */
  startFor(offset: number): Landmark {
    const page = lastAtOrBefore(this.fromPages, offset);
    if (offset - page.before <= NEARBY_ROWS) return page;
    return lastAtOrBefore([page, ...this.fromCounts], offset);
  }

  /** The tick of the nearest place that `offset` matches come ahead of. */
  endFor(offset: number): bigint | null {
    let best: Landmark = { tick: null, before: Number.POSITIVE_INFINITY };
    for (const landmark of this.fromCounts) {
      if (landmark.before >= offset && landmark.before < best.before) best = landmark;
    }
    return best.tick;
  }

  /** The ticks from `start` up to but without `end`, in this order. */
  window(start: bigint | null, end: bigint | null): WireSpan {
    if (this.order === "oldest") return toWireSpan({ from: start, to: end });
    return toWireSpan({ from: end === null ? null : end + 1n, to: start === null ? null : start + 1n });
  }
}
