import { UserError } from "../../model/errors.ts";
import { keyOf } from "../../model/recent.ts";
import { EVERYTHING, type Wanted } from "../../model/store-request.ts";
import { Doorbell } from "../../model/waiting.ts";
import type { LineSession } from "../line-session.ts";
import type { StoreLink } from "./link.ts";

/** Each reading has a band of marks to itself, so that a pause in one means nothing to another. */
const MARKS_PER_READING = 2 ** 36;

/** The rows of the whole range that may be wanted by one query. */
export class FullReading {
  readonly session: LineSession;
  /** How many rows the store counted for it. */
  expectedRows: number | undefined;
  private readonly bells = new Set<Doorbell>();

  constructor(
    link: StoreLink,
    readonly wanted: Wanted,
    private readonly firstMark: number,
    changed: () => void,
  ) {
    const { range, follow } = link.reading;
    this.session = link.read({ wanted }, range, follow, () => {
      this.wake();
      changed();
    });
  }

  get mark(): number {
    return this.firstMark + this.session.dataset.mark;
  }

  get isAwaited(): boolean {
    return this.bells.size > 0;
  }

  get isLoading(): boolean {
    return this.session.phase === "loading";
  }

  /** It has every row of its range. */
  get isComplete(): boolean {
    const { phase, evicted } = this.session.status();
    return (
      (phase === "ready" || phase === "following") && !evicted && !this.session.problems.some((one) => one.failure)
    );
  }

  ownMark(mark: number | undefined): number | undefined {
    const own = (mark ?? -1) - this.firstMark;
    return own >= 0 && own < MARKS_PER_READING ? own : undefined;
  }

  wake(): void {
    for (const bell of this.bells) bell.ring();
  }

  async until(isMet: () => boolean, signal: AbortSignal): Promise<void> {
    const bell = new Doorbell();
    this.bells.add(bell);
    try {
      while (!isMet()) await bell.wait(signal);
    } finally {
      this.bells.delete(bell);
    }
  }
}

/** A session's readings: that of the view, which goes on by itself, and those that some other answer waits for. */
export class Readings {
  private readonly byKey = new Map<string, FullReading>();
  private shown: FullReading | undefined;
  private started = 0;

  constructor(
    private readonly link: StoreLink,
    private readonly changed: () => void,
  ) {}

  get all(): FullReading[] {
    return [...this.byKey.values()];
  }

  get view(): FullReading | undefined {
    return this.shown;
  }

  /** The reading of all rows, once it can answer any query. */
  get everything(): FullReading | undefined {
    const reading = this.find(EVERYTHING);
    return reading?.isComplete ? reading : undefined;
  }

  find(wanted: Wanted): FullReading | undefined {
    return this.byKey.get(keyOf(wanted));
  }

  start(wanted: Wanted): FullReading {
    const known = this.find(wanted);
    if (known) return known;
    this.dropIdle();
    const reading = new FullReading(this.link, wanted, this.started++ * MARKS_PER_READING, this.changed);
    this.byKey.set(keyOf(wanted), reading);
    this.changed();
    return reading;
  }

  /** Makes it the view's reading, and ends the one that was. */
  show(reading: FullReading | undefined): void {
    if (this.shown === reading) return;
    this.shown = reading;
    reading?.wake();
    this.dropIdle();
    this.changed();
  }

  /** Waits for its end, or with `orShown` until it is the view's. A reading that no one waits for any more ends. */
  async wait(reading: FullReading, orShown: boolean, signal: AbortSignal): Promise<void> {
    try {
      await reading.until(() => !reading.isLoading || (orShown && this.shown === reading), signal);
    } finally {
      if (signal.aborted) this.dropIdle();
    }
    if (reading === this.shown && orShown) return;
    const { error } = reading.session.status();
    if (error !== null) throw new UserError(error);
  }

  stop(): void {
    for (const reading of this.all) {
      reading.session.stop();
      reading.wake();
    }
  }

  /** The newest of those that are complete stays, since its rows may still be in use. */
  private dropIdle(): void {
    const idle = this.all.filter((one) => one !== this.shown && one !== this.everything && !one.isAwaited);
    const kept = idle.filter(({ isComplete }) => isComplete).at(-1);
    for (const reading of idle.filter((one) => one !== kept)) {
      this.byKey.delete(keyOf(reading.wanted));
      reading.session.close();
      this.changed();
    }
  }
}
