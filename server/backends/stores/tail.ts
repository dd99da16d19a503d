import { createHash } from "node:crypto";
import * as z from "zod";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { recordLine } from "../../../src-worker/read/wrappers/records.ts";
import { msOf, PAGE, type ReadOptions, type Records, type StoredRecord, stretchesOf } from "./store.ts";

/** How late a record may reach the store and still be followed. */
export const LOOK_BACK_MS = 60_000;
/** Most polls look back only this far, which covers the usual delay of a shipper and a refresh. */
const SHORT_LOOK_BACK_MS = 5000;
const POLLS_PER_LONG_LOOK = 10;
const MOST_PER_POLL = 100_000;
const MOST_NAMED = 200;

/** A cursor is too small to name all that was sent since `sinceMs`. It names the newest, and counts the others. */
export const tailCursor = z.object({
  sinceMs: z.int(),
  named: z.array(z.string()).max(MOST_NAMED),
  counted: z.object({ rows: z.int(), untilMs: z.int() }).optional(),
});
type TailCursor = z.output<typeof tailCursor>;

/** Short names for records. A store may hold the same record twice, so repeats are numbered. */
function keysOf(records: readonly StoredRecord[], repeats: Map<string, number>): string[] {
  return records.map((record) => {
    const hash = createHash("sha256").update(record.id ?? recordLine(record));
    const key = hash.digest("base64url").slice(0, 11);
    const repeat = repeats.get(key) ?? 0;
    repeats.set(key, repeat + 1);
    return repeat === 0 ? key : `${key}.${repeat}`;
  });
}

/** Follows a store by polling with an overlap, and gives each record once. */
export class Tail {
  private sinceMs: number;
  private polledUntilMs = Number.NEGATIVE_INFINITY;
  private polls = 0;
  /** The times of the records that were sent, by key. */
  private readonly sent = new Map<string, number>();

  /** `start` stands for `sent` until the first poll has found those records again. */
  constructor(
    private readonly read: Records,
    private start: TailCursor | undefined,
    sinceMs: number,
  ) {
    this.sinceMs = start?.sinceMs ?? sinceMs;
  }

  get cursor(): TailCursor {
    if (this.start) return this.start;
    const newestFirst = [...this.sent].sort(([, a], [, b]) => b - a);
    const untilMs = newestFirst[MOST_NAMED]?.[1];
    const named = newestFirst.filter(([, ms]) => untilMs === undefined || ms > untilMs).map(([key]) => key);
    const counted = untilMs === undefined ? undefined : { rows: this.sent.size - named.length, untilMs };
    return { sinceMs: this.sinceMs, named, counted };
  }

  /** The new records, oldest first. Those of a page count as sent once it is given. */
  async *poll(options: ReadOptions): AsyncGenerator<StoredRecord[]> {
    const toMs = Date.now() + 1;
    const looksFar = this.polls % POLLS_PER_LONG_LOOK === 0;
    const fromMs = looksFar ? this.sinceMs : Math.max(this.sinceMs, this.polledUntilMs - SHORT_LOOK_BACK_MS);
    const { fresh, givenUpBeforeMs } = await this.findFresh(fromMs, toMs, options);
    if (givenUpBeforeMs !== undefined) this.forgetBefore(givenUpBeforeMs);
    for (let at = 0; at < fresh.length; at += PAGE) {
      const page = fresh.slice(at, at + PAGE);
      for (const [key, record] of page) this.sent.set(key, msOf(record));
      yield page.map(([, record]) => record);
    }
    this.polls++;
    this.polledUntilMs = toMs;
    if (looksFar) this.forgetBefore(toMs - LOOK_BACK_MS);
  }

  private forgetBefore(ms: number): void {
    this.sinceMs = Math.max(this.sinceMs, ms);
    for (const [key, sentMs] of this.sent) if (sentMs < this.sinceMs) this.sent.delete(key);
  }

  private async findFresh(
    fromMs: number,
    toMs: number,
    options: ReadOptions,
  ): Promise<{ fresh: [string, StoredRecord][]; givenUpBeforeMs?: number }> {
    const named = new Set(this.start?.named);
    const { rows = 0, untilMs = Number.NEGATIVE_INFINITY } = this.start?.counted ?? {};
    const repeats = new Map<string, number>();
    const stretches: [string, StoredRecord][][] = [];
    let [freshRows, lateRows] = [0, -rows];
    let givenUpBeforeMs: number | undefined;
    for await (const { records, completeFromMs } of stretchesOf(this.read, { fromMs, toMs }, options)) {
      const fresh: [string, StoredRecord][] = [];
      for (const [index, key] of keysOf(records, repeats).entries()) {
        const record = records[index] as StoredRecord;
        const isCounted = msOf(record) <= untilMs;
        if (isCounted) lateRows++;
        if (isCounted || named.has(key)) this.sent.set(key, msOf(record));
        else if (!this.sent.has(key)) fresh.push([key, record]);
      }
      stretches.unshift(fresh);
      freshRows += fresh.length;
      if (freshRows <= MOST_PER_POLL) continue;
      givenUpBeforeMs = completeFromMs ?? msOf(records[0] as StoredRecord) + 1;
      options.partial(`live tail fell more than ${countOf(MOST_PER_POLL, "row")} behind, and left out the older ones`);
      break;
    }
    if (lateRows > 0)
      options.partial(`${countOf(lateRows, "row")} came late while live tail was off. Reload to see all`);
    this.start = undefined;
    return { fresh: stretches.flat(), givenUpBeforeMs };
  }
}
