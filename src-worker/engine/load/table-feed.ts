import { parseFields } from "../../language/parse-fields.ts";
import { readField } from "../../language/resolve.ts";
import { countOf } from "../../model/count-of.ts";
import type { Selection, TableDataset } from "../../model/dataset.ts";
import { batchOf, type Entry } from "../../model/entries.ts";
import { isAbort, messageOf } from "../../model/errors.ts";
import type { FeedEvent, FeedRequest } from "../../model/feed.ts";
import { valueToText } from "../../model/json.ts";
import type { Row, RowRef } from "../../model/row.ts";
import type { Field, Query } from "../../model/syntax.ts";
import { floorToMs, formatNanos, joinNanos, type Nanos, type TimeRange } from "../../model/time.ts";
import { Doorbell } from "../../model/waiting.ts";
import type { Pipeline } from "../../pipeline/pipeline.ts";
import { encodeEntries } from "../../read/entry-codec.ts";

const KEY = "table";
/** A live tail finds a row that is inserted this long after its time. Most are far less late. */
const [LONGEST_DELAY, USUAL_DELAY] = [joinNanos(120_000), joinNanos(2000)];
const RECHECK_MS = 5000;
/** Each place is a stream of the store. */
const MAX_PLACES = 1000;
/** Line numbers order the rows of one time. History is numbered down from here, and new rows up. */
const MIDDLE_LINE = 2 ** 31;

const later = (a: Nanos, b: Nanos | null): Nanos => (b !== null && b > a ? b : a);

/** Reads a table's rows as it shows them, newest first, for a timeline that it shares with other sources. */
export class TableReading {
  private readonly placeFields: Field[];
  private readonly places = new Set<string>();
  /** The rows from `floor` on that were sent, with their times. */
  private readonly recent = new Map<RowRef, Nanos>();
  private floor: Nanos;
  private newest: Nanos | undefined;
  private firstLine = MIDDLE_LINE;
  private lastLine = MIDDLE_LINE;

  constructor(
    private readonly table: TableDataset,
    private readonly query: Query,
    private readonly pipeline: Pipeline | undefined,
    private readonly request: FeedRequest,
    private readonly maxRows: number,
    private readonly signal: AbortSignal,
  ) {
    this.placeFields = parseFields(table.streamFields ?? "");
    this.floor = later(joinNanos(Date.now()) - LONGEST_DELAY, request.range.from);
  }

  async *events(): AsyncGenerator<FeedEvent> {
    yield { type: "stream", stream: { key: KEY, label: "", framing: "entries", columns: {} } };
    yield { type: "listed" };
    for (const message of this.table.caveats ?? []) yield { type: "problem", key: message, message, kind: "remark" };
    yield* this.history();
    if (!this.request.follow) return;
    yield { type: "caught-up", key: KEY };
    yield* this.tail();
  }

  private select(range: TimeRange): Selection {
    return this.table.select({
      query: this.query,
      range,
      clock: { nowMs: Date.now(), timeZone: this.request.timeZone },
    });
  }

  /** A row that is inserted between two pages would shift the second, so those of a tail's window are told apart. */
  private async *history(): AsyncGenerator<FeedEvent> {
    const { range, follow } = this.request;
    let [left, oldest]: [number, Nanos | null] = [this.maxRows, null];
    for await (const page of this.select(follow ? { ...range, to: null } : range).scan("newest", 0, this.signal)) {
      const rows = page.slice(0, left);
      left -= rows.length;
      oldest = rows.findLast(({ time }) => time !== null)?.time ?? oldest;
      this.firstLine -= rows.length;
      yield* this.send(rows.reverse(), this.firstLine);
      if (rows.length === page.length) continue;
      const since = oldest === null ? "" : `, from ${formatNanos(oldest).slice(0, 19)}Z on`;
      const message = `Only the newest ${countOf(this.maxRows, "row")} of this table were read${since}. Narrow the range or the query`;
      yield { type: "problem", key: "limit", message, kind: "loss" };
      this.floor = later(this.floor, oldest && oldest + 1n);
      return;
    }
  }

  private async *tail(): AsyncGenerator<FeedEvent> {
    const changed = new Doorbell();
    let [problem, isDown]: [string | null, boolean] = [null, false];
    const polled = (why: string | null): void => {
      problem = why;
      changed.ring();
    };
    this.table.follow(polled, this.signal).catch((error: unknown) => polled(messageOf(error)));
    for (;;) {
      await changed.wait(this.signal, isDown ? RECHECK_MS : undefined);
      let down: string | null = problem;
      try {
        if (down === null) yield* this.newRows();
      } catch (error) {
        if (isAbort(error)) throw error;
        down = messageOf(error);
      }
      if (isDown || down !== null) yield { type: "link", down };
      isDown = down !== null;
    }
  }

  /** A table does not say when a row arrived. A count tells whether any is new, and how far back to look for it. */
  private async *newRows(): AsyncGenerator<FeedEvent> {
    const { floor, recent, signal } = this;
    const nowMs = Date.now();
    const total = await this.select({ from: floor, to: null }).count(signal);
    for (const [ref, time] of recent) if (time < floor) recent.delete(ref);
    for (const from of new Set([later(floor, (this.newest ?? floor) - USUAL_DELAY), floor])) {
      if (recent.size >= total) break;
      for await (const page of this.select({ from, to: null }).scan("oldest", 0, signal)) {
        const fresh = page.filter(({ ref }) => !recent.has(ref));
        yield* this.send(fresh, this.lastLine);
        this.lastLine += fresh.length;
      }
    }
    // The server's clock may be behind ours, so the window ends no later than its rows do.
    this.floor = later(floor, joinNanos(Math.min(nowMs, floorToMs(this.newest ?? floor))) - LONGEST_DELAY);
  }

  private *send(oldestFirst: readonly Row[], firstLine: number): Generator<FeedEvent> {
    const byPlace = new Map<string, Entry[]>();
    for (const [index, row] of oldestFirst.entries()) {
      if (this.recent.has(row.ref)) continue;
      if (row.time !== null && row.time >= this.floor) {
        this.recent.set(row.ref, row.time);
        this.newest = later(row.time, this.newest ?? null);
      }
      const { text, time, severity: level, columns, extras } = this.pipeline?.transformRow(row) ?? row;
      const place = this.placeOf(row);
      if (!byPlace.has(place)) byPlace.set(place, []);
      byPlace.get(place)!.push({ text, time, line: firstLine + index, extras: { ...extras, columns, level } });
    }
    for (const [origin, entries] of byPlace)
      yield { type: "data", key: KEY, bytes: encodeEntries(batchOf(entries, origin ? { origin } : undefined)) };
  }

  private placeOf(row: Row): string {
    const values = this.placeFields.map((field) => valueToText(readField(row, field) ?? undefined));
    const place = values.filter(Boolean).join("/");
    if (this.places.size < MAX_PLACES) this.places.add(place);
    return this.places.has(place) ? place : "";
  }
}
