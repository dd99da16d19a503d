import { type BatchSink, copyOfBatch, type EntryBatch } from "../../model/entries.ts";
import type { Layout } from "../scan/layouts/layout.ts";
import { previewLength, type Stage } from "../stage.ts";
import { Calendar, type CalendarOptions } from "./calendar.ts";
import { NO_YEAR } from "./stamp.ts";
import { TimeFinder } from "./time-finder.ts";

/** How much is held and searched for a date that shows the order of day and month. */
const MAX_SURVEY_BYTES = 32 << 20;
/** What holding an entry costs beside its text. */
const ENTRY_BYTES = 24;

/** Gives each entry that has no time yet the one that it states, or else that of the entry before it. */
export class Stamper implements Stage<EntryBatch> {
  private readonly finder: TimeFinder;
  private readonly surveyor: TimeFinder;
  private readonly calendar: Calendar;
  private lastMs = Number.NaN;
  private lastSubMsNanos = 0;
  /** Batches that wait for the order of day and month, each with its first entry that has no time yet. */
  private readonly held: { batch: EntryBatch; from: number }[] = [];
  private surveyedBytes = 0;
  private isFirstBatch = true;

  constructor(
    options: CalendarOptions & { isTable?: boolean; layouts?: readonly Layout[] },
    private readonly sink: BatchSink,
  ) {
    this.finder = new TimeFinder(options.isTable, options.layouts);
    this.surveyor = new TimeFinder(options.isTable, options.layouts);
    this.calendar = new Calendar(options);
  }

  push(batch: EntryBatch): void {
    if (this.isFirstBatch) this.learnYear(batch);
    this.isFirstBatch = false;
    const from = this.held.length > 0 ? 0 : this.stamp(batch, 0);
    if (from === batch.length) {
      this.sink(batch);
      return;
    }
    this.held.push({ batch: copyOfBatch(batch), from });
    if (this.survey(batch, from)) this.flush();
  }

  flush(): void {
    if (this.held.length === 0) return;
    this.calendar.dateOrder.settle();
    for (const { batch, from } of this.held.splice(0)) {
      this.stamp(batch, from);
      this.sink(batch);
    }
  }

  end(): void {
    this.flush();
  }

  /** If the first lines have no year, one of the next may show it. */
  private learnYear(batch: EntryBatch): void {
    const { surveyor } = this;
    const { stamp } = surveyor;
    let isWanted = false;
    for (let index = 0, length = previewLength(batch, batch.length); index < length; index++) {
      const end = batch.ends[index]!;
      if (!surveyor.find(batch.bytes, batch.starts[index]!, end) || stamp.form !== "date") continue;
      isWanted ||= stamp.year === NO_YEAR;
      if (stamp.year === NO_YEAR && !surveyor.findSameDateWithYear(batch.bytes, end)) continue;
      if (isWanted) this.calendar.anchor(stamp);
      return;
    }
  }

  /** Gives the index at which it met an ambiguous date and stopped, or the batch's length. */
  private stamp(batch: EntryBatch, from: number): number {
    const { bytes, starts, ends, timeMs, subMsNanos, length } = batch;
    const { finder, calendar } = this;
    const { stamp } = finder;
    // A container's lines come with their times.
    const times = Number.isNaN(timeMs[from]) ? finder.survey(batch) : undefined;
    for (let index = from; index < length; index++) {
      if (!Number.isNaN(timeMs[index])) {
        this.lastMs = timeMs[index]!;
        this.lastSubMsNanos = subMsNanos[index]!;
        continue;
      }
      if ((times && finder.takeSurveyed(times, index)) || finder.find(bytes, starts[index]!, ends[index]!)) {
        if (stamp.form === "numbers" && calendar.dateOrder.waitsOn(stamp)) return index;
        const secondMs = calendar.secondMs(stamp);
        if (!Number.isNaN(secondMs)) {
          const ms = (stamp.nanos / 1_000_000) | 0;
          this.lastMs = secondMs + ms;
          this.lastSubMsNanos = stamp.nanos - ms * 1_000_000;
        }
      }
      timeMs[index] = this.lastMs;
      subMsNanos[index] = this.lastSubMsNanos;
    }
    return length;
  }

  /** Whether there is no point in holding more. */
  private survey({ bytes, starts, ends, length }: EntryBatch, from: number): boolean {
    const { surveyor } = this;
    for (let index = from; index < length; index++) {
      const isEvidence = surveyor.find(bytes, starts[index]!, ends[index]!) && surveyor.stamp.form === "numbers";
      if (isEvidence) this.calendar.dateOrder.observe(surveyor.stamp);
      this.surveyedBytes += ends[index]! - starts[index]! + ENTRY_BYTES;
      if (this.calendar.dateOrder.isSettled || this.surveyedBytes > MAX_SURVEY_BYTES) return true;
    }
    return false;
  }
}
