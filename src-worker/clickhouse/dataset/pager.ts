import type { Order } from "../../model/dataset.ts";
import type { SharedAnswer } from "../../model/shared-answer.ts";
import { MAX_PAGE_ROWS } from "../limits.ts";
import { type Answers, NO_TIME, type WireFilter, type WireRow } from "../protocol.ts";
import { Landmarks } from "./landmarks.ts";
import type { Link } from "./link.ts";

/** Skipping sorts the times that are skipped. Beyond this many, counting by time to find a nearer start is cheaper. */
const MAX_SKIP = 100_000;

interface Page {
  rows: WireRow[];
  /** The first row's place among the matches at its tick. */
  rank: number;
}

/** Turns offsets into places in time and back, for one order of one filter's matches. */
export class Pager {
  readonly landmarks: Landmarks;

  constructor(
    private readonly link: Link,
    private readonly filter: WireFilter,
    private readonly order: Order,
    private readonly summary: SharedAnswer<Answers["summary"]>,
  ) {
    this.landmarks = new Landmarks(order);
  }

  async page(offset: number, limit: number, signal: AbortSignal): Promise<Page> {
    await this.approach(offset, signal);
    const { link, filter, order, landmarks } = this;
    const start = landmarks.startFor(offset);
    const read = (end: bigint | null): Promise<Page> => {
      const window = landmarks.window(start.tick, end);
      return link.ask({ ask: "rows", filter, window, order, skip: offset - start.before, limit }, signal);
    };
    const end = landmarks.endFor(offset + limit);
    let page = await read(end);
    // The table has changed since it was counted.
    if (end !== null && page.rows.length < limit) page = await read(null);

    const last = page.rows.at(-1);
    if (last) {
      const firstTied = page.rows.findIndex(({ tick }) => tick === last.tick);
      landmarks.addPage({ tick: BigInt(last.tick), before: offset + (firstTied > 0 ? firstTied : -page.rank) });
    }
    return page;
  }

  async *scan(offset: number, limit: number, signal: AbortSignal): AsyncGenerator<WireRow[]> {
    for (let done = 0; done < limit; done += MAX_PAGE_ROWS) {
      // Without an end in sight, each page would look through all the matches that remain.
      if (done === MAX_PAGE_ROWS) await this.survey(offset + done, signal);
      const size = Math.min(MAX_PAGE_ROWS, limit - done);
      const { rows } = await this.page(offset + done, size, signal);
      if (rows.length > 0) yield rows;
      if (rows.length < size) return;
    }
  }

  /** How many matches come ahead of those at `tick`. */
  async countBefore(tick: string, signal: AbortSignal): Promise<number> {
    const window = this.landmarks.window(null, BigInt(tick));
    const { count } = await this.link.ask({ ask: "summary", filter: this.filter, window }, signal);
    this.landmarks.addPage({ tick: BigInt(tick), before: count });
    return count;
  }

  /** Finds landmarks until one is near `offset`, or the rows in between all share a tick. */
  private async approach(offset: number, signal: AbortSignal): Promise<void> {
    for (let surveys = 0; offset - this.landmarks.startFor(offset).before > MAX_SKIP; surveys++) {
      // Each survey narrows the time a thousandfold, so only a table that keeps changing needs more than a few.
      if (surveys === 8 || !(await this.survey(offset, signal))) return;
    }
  }

  /** Counts the matches by time between the landmarks around `offset`. False when that cannot narrow it down. */
  private async survey(offset: number, signal: AbortSignal): Promise<boolean> {
    const { landmarks } = this;
    const start = landmarks.startFor(offset);
    let { from, to } = landmarks.window(start.tick, landmarks.endFor(offset + 1));
    let { before } = start;
    const hasOldest = from === null || BigInt(from) <= NO_TIME;
    if (hasOldest || to === null) {
      const { count, untimed, first, last } = await this.summary.get(signal);
      if (first === null || last === null || offset >= count) return false;
      if (hasOldest && this.order === "oldest") before = untimed;
      if (hasOldest) from = first;
      to ??= String(BigInt(last) + 1n);
    }
    if (from === null || BigInt(to) - BigInt(from) <= 1n) return false;
    const stretches = await this.link.ask({ ask: "spread", filter: this.filter, from, to }, signal);
    landmarks.addCounts(
      stretches.map(({ from, to, count }) => ({ from: BigInt(from), to: BigInt(to), count })),
      before,
    );
    return offset >= before && offset < stretches.reduce((sum, { count }) => sum + count, before);
  }
}
