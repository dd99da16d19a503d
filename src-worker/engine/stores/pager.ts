import type { Order } from "../../model/dataset.ts";
import { Recent } from "../../model/recent.ts";
import type { Row, RowRef } from "../../model/row.ts";
import { SharedAnswer } from "../../model/shared-answer.ts";
import type { TallyCell, Window } from "../../model/store-request.ts";
import { floorToMs } from "../../model/time.ts";
import type { Page } from "./link.ts";
import { timeOfRef } from "./refs.ts";

/** A slice with no more rows than this is read whole, and neighbours are joined until they have half as many. */
const SLICE_ROWS = 1500;
const STEPS_IN_SPLIT = 300;
const KEPT_SLICES = 12;

/** A stretch of time with its number of rows. Slices never overlap, so no row is in two. */
interface Slice extends Window {
  count: number;
  split?: SharedAnswer<Slice[]>;
  /** Oldest first. */
  parts?: Slice[];
  /** Those of the newest slice, which are always kept. */
  rows?: Row[];
}

export interface PagedStore {
  /** The newest few rows. */
  head(signal: AbortSignal): Promise<Page>;
  read(window: Window, signal: AbortSignal): Promise<Row[]>;
  count(window: Window, stepMs: number, signal: AbortSignal): Promise<TallyCell[]>;
  /** A slice had more or fewer rows than were counted, so the rows after it have moved. */
  recounted(): void;
}

const countOf = ({ parts, count }: Slice): number => parts?.reduce((sum, part) => sum + countOf(part), 0) ?? count;
const inOrder = <Item>(items: Item[], order: Order): Item[] => (order === "oldest" ? items : items.toReversed());

/** Finds rows by their offset in a store that can only count and read by time. */
export class Pager {
  private readonly root: Slice;
  private readonly read = new Recent<SharedAnswer<Row[]>>(KEPT_SLICES);

  constructor(
    private readonly store: PagedStore,
    { fromMs, toMs }: Window,
    count: number,
  ) {
    const split = new SharedAnswer(async (signal) => {
      const { rows, fromMs: headMs } = await store.head(signal);
      const head = { fromMs: headMs, toMs, count: rows.length, rows };
      return headMs > fromMs ? [{ fromMs, toMs: headMs, count: Math.max(1, count - rows.length) }, head] : [head];
    });
    this.root = { fromMs, toMs, count, split };
  }

  get count(): number {
    return countOf(this.root);
  }

  scan(order: Order, offset: number, signal: AbortSignal): AsyncGenerator<Row[]> {
    return this.walk(this.root, order, offset, signal);
  }

  async rows(order: Order, offset: number, limit: number, signal: AbortSignal): Promise<Row[]> {
    let rows: Row[] = [];
    for await (const batch of this.scan(order, offset, signal)) {
      rows = rows.concat(batch);
      if (rows.length >= limit) break;
    }
    return rows.slice(0, limit);
  }

  async indexOf(order: Order, ref: RowRef, signal: AbortSignal): Promise<number | null> {
    const time = timeOfRef(ref);
    if (time === undefined) return null;
    const ms = floorToMs(time);
    let [slice, before] = [this.root, 0];
    for (let parts = await this.partsOf(slice, signal); parts; parts = await this.partsOf(slice, signal)) {
      const ordered = inOrder(parts, order);
      const at = ordered.findIndex(({ fromMs, toMs }) => ms >= fromMs && ms < toMs);
      if (at < 0) return null;
      before += ordered.slice(0, at).reduce((sum, part) => sum + countOf(part), 0);
      slice = ordered[at]!;
    }
    const index = inOrder(await this.rowsOf(slice, signal), order).findIndex((row) => row.ref === ref);
    return index < 0 ? null : before + index;
  }

  private async *walk(slice: Slice, order: Order, offset: number, signal: AbortSignal): AsyncGenerator<Row[]> {
    const parts = await this.partsOf(slice, signal);
    if (!parts) return yield inOrder(await this.rowsOf(slice, signal), order).slice(offset);
    let left = offset;
    for (const part of inOrder(parts, order)) {
      if (left < countOf(part)) {
        yield* this.walk(part, order, left, signal);
        left = 0;
      } else left -= countOf(part);
    }
  }

  /** Undefined for a slice that is read whole. */
  private async partsOf(slice: Slice, signal: AbortSignal): Promise<Slice[] | undefined> {
    const isWhole = slice.rows || slice.count <= SLICE_ROWS || slice.toMs - slice.fromMs === 1;
    if (!slice.split && isWhole) return undefined;
    slice.split ??= new SharedAnswer((shared) => this.splitByTime(slice, shared));
    slice.parts = await slice.split.get(signal);
    this.settle(slice, countOf(slice));
    return slice.parts;
  }

  private async splitByTime({ fromMs, toMs }: Window, signal: AbortSignal): Promise<Slice[]> {
    const least = (toMs - fromMs) / STEPS_IN_SPLIT;
    const power = 10 ** Math.max(0, Math.floor(Math.log10(least)));
    const stepMs = [1, 2, 5].map((each) => each * power).find((step) => step >= least) ?? 10 * power;
    const cells = await this.store.count({ fromMs, toMs }, stepMs, signal);
    const parts: Slice[] = [];
    for (const { ms = 0, rows } of cells.toSorted((a, b) => a.ms! - b.ms!)) {
      const [last, end] = [parts.at(-1), Math.min(toMs, ms + stepMs)];
      const joins = last && last.count < SLICE_ROWS / 2 && last.count + rows <= SLICE_ROWS;
      if (joins) Object.assign(last, { toMs: end, count: last.count + rows });
      else parts.push({ fromMs: Math.max(fromMs, ms), toMs: end, count: rows });
    }
    return parts;
  }

  private async rowsOf(slice: Slice, signal: AbortSignal): Promise<Row[]> {
    const window = { fromMs: slice.fromMs, toMs: slice.toMs };
    const read = (): SharedAnswer<Row[]> => new SharedAnswer((shared) => this.store.read(window, shared));
    const rows = slice.rows ?? (await this.read.get(window, read).get(signal));
    this.settle(slice, rows.length);
    return rows;
  }

  private settle(slice: Slice, count: number): void {
    if (slice.count === count) return;
    slice.count = count;
    this.store.recounted();
  }
}
