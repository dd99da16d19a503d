import type { EntryBatch } from "../../model/entries.ts";
import { UNIT_MS } from "../../model/time.ts";
import { LF, OPEN_BRACE } from "../ascii.ts";
import { type Grouping, Joiner } from "../multiline/joiner.ts";
import { mayContinueBehindPrefix } from "../multiline/repeated-prefix.ts";
import type { ByteStage } from "../stage.ts";
import { cleaning, replaceBadBytes } from "../text/cleaner.ts";
import { LineSplitter } from "../text/line-splitter.ts";
import { dayNumber } from "../time/date-order.ts";
import { NO_YEAR } from "../time/stamp.ts";
import { TimeFinder } from "../time/time-finder.ts";
import { Zone } from "../time/zones.ts";

/** Takes the bytes of plain lines, and can do without some of them. */
export interface LineStage extends ByteStage {
  /** This many lines are left out between two cuts. */
  skip(lines: number): void;
}

/** The start of an entry that no earlier line can join or give a time, so that reading may stop or start there. */
export interface Cut {
  at: number;
  /** Set if its date has no year, which then follows from the dates before it. */
  yearlessMonth?: number;
}

/** A look is widened until it has a cut. Two entries must stand on each side of one, to show that they stay apart. */
const LOOKED_LINES = [5, 20, 80, 320];
const MARGIN_ENTRIES = 2;
const MAX_LOOKED_BYTES = 1 << 17;
/** Clocks go back only at night. */
const DAYTIME_SECONDS = { from: 4 * 3600, to: 23 * 3600 };
/** How many years back a date with no year may lie. */
const YEARS_BACK = [0, 1, 2, 3, 4];

/** Finds cuts by having a joiner of its own read the few lines around a place. */
export class CutFinder {
  private readonly finder = new TimeFinder();
  private readonly zone: Zone;

  constructor(
    private readonly newGrouping: () => Grouping,
    timeZone: string,
    private readonly latestMs: number,
  ) {
    this.zone = new Zone(timeZone);
  }

  /** Soon after the line that holds `from`. */
  after(bytes: Uint8Array, from: number): Cut | undefined {
    const starts: number[] = [];
    let at = bytes.indexOf(LF, from);
    for (const lines of LOOKED_LINES) {
      for (; at >= 0 && starts.length <= lines; at = bytes.indexOf(LF, at + 1)) starts.push(at + 1);
      const cut = this.among(bytes, starts)[0];
      if (cut || at < 0) return cut;
    }
    return undefined;
  }

  /** Shortly before the line that holds `to`. */
  before(bytes: Uint8Array, to: number): Cut | undefined {
    const starts: number[] = [];
    const breakBefore = (end: number): number => (end > 0 ? bytes.lastIndexOf(LF, end - 1) : -1);
    let at = breakBefore(to);
    for (const lines of LOOKED_LINES) {
      for (; at >= 0 && starts.length <= lines; at = breakBefore(at)) starts.unshift(at + 1);
      const cut = this.among(bytes, starts).at(-1);
      if (cut || at < 0) return cut;
    }
    return undefined;
  }

  /** `starts` are those of some lines, and of the line after them. */
  private among(bytes: Uint8Array, starts: readonly number[]): Cut[] {
    const text = bytes.subarray(starts[0] ?? 0, starts.at(-1) ?? 0);
    if (text.length > MAX_LOOKED_BYTES) return [];
    const entries: (Cut | undefined)[] = [];
    let plainInARow = 0;
    const push = (batch: EntryBatch): void => {
      for (let index = 0; index < batch.length; index++) {
        const [start, end] = [batch.starts[index]!, batch.ends[index]!];
        // A joiner that starts within a trace whose lines all have a header cannot tell that it is in one.
        const mayBeFrame = batch.bytes[start] !== OPEN_BRACE && mayContinueBehindPrefix(batch.bytes, start, end);
        plainInARow = mayBeFrame ? 0 : plainInARow + 1;
        const at = starts[batch.lines[index]! - 1]!;
        entries.push(plainInARow > MARGIN_ENTRIES ? this.cutAt(at, batch.bytes, start, end) : undefined);
      }
    };
    const joiner = new Joiner(this.newGrouping(), undefined, { push, flush() {}, end() {} });
    const lines = new LineSplitter(MAX_LOOKED_BYTES, cleaning(replaceBadBytes, joiner));
    lines.push(text);
    lines.end();
    return entries.slice(MARGIN_ENTRIES, -MARGIN_ENTRIES).filter((cut) => cut !== undefined);
  }

  private cutAt(at: number, bytes: Uint8Array, start: number, end: number): Cut | undefined {
    const { stamp } = this.finder;
    if (!this.finder.find(bytes, start, end)) return undefined;
    if (stamp.form === "epoch") return { at };
    const { form, year, month, day, seconds } = stamp;
    if (form !== "date" || Number.isNaN(dayNumber(year, month, day))) return undefined;
    const isNight = seconds < DAYTIME_SECONDS.from || seconds >= DAYTIME_SECONDS.to;
    if (stamp.offsetMinutes === undefined && isNight) {
      // In the hour that clocks show twice, only the lines before it tell which of the two a time is in.
      const zone = stamp.zone ?? this.zone;
      const latestYear = new Date(this.latestMs).getUTCFullYear();
      const years = year === NO_YEAR ? YEARS_BACK.map((back) => latestYear - back) : [year];
      const wallMs = years.map((one) => dayNumber(one, month, day) * UNIT_MS.d + seconds * 1000);
      if (wallMs.some((ms) => zone.repeatedOffsetMs(ms) !== undefined)) return undefined;
    }
    return year === NO_YEAR ? { at, yearlessMonth: month } : { at };
  }
}
