import type { StandardLevel } from "../../../model/levels.ts";

/**
 * What one line shows about a level word in it.
 * - `sure`: it is the level.
 * - `likely`: it is the level, unless the stream's lines seldom have one.
 * - `doubtful`: it is the level only if the stream's lines usually have one at that place.
 * - `telling`: as `doubtful`, but a word such as `INFO`, which no message has at one place line after line.
 */
export type Evidence = "sure" | "likely" | "telling" | "doubtful";

interface Habit {
  hits: number;
  firstLevel: StandardLevel;
  /** A word here was a level on its own evidence. */
  isTrusted: boolean;
  /** The words here have named several levels, or one was telling. */
  isTelling: boolean;
  /** It holds for the entries that start after this line. */
  afterLine: number;
}

type Stray = Pick<Habit, "hits" | "isTelling" | "afterLine">;

const NEVER = Number.POSITIVE_INFINITY;
/** The share of lines that makes something usual, and the share needed where every single line is in doubt. */
const USUAL = 1 / 3;
const NEARLY_ALL = 0.8;
const MIN_DOUBTFUL_HITS = 3;
const MIN_BARE_LINES = 4;

/**
 * Where a stream's lines put their level. In `09:30:00 error reading file`, "error" is a level if the other lines say
 * `info` there, and the message's first word if they do not.
 *
 * What is learned is never given up, and holds only for lines after those seen by then. So asking about a line again
 * gives the answer that it got the first time.
 */
export class Habits {
  private readonly habits: (Habit | undefined)[] = [];
  /** After this line, the stream is known to state few levels. */
  private bareAfterLine = NEVER;
  /** For level words beyond the header's reach: those joined to other text, and those that stand apart. */
  private readonly strays = [false, true].map((): Stray => ({ hits: 0, isTelling: false, afterLine: NEVER }));
  private isPreview = false;
  line = 0;
  private isNewLine = false;
  private lastLine = -1;
  private linesSeen = 0;
  private levelsSeen = 0;

  /** What is learned while `look` runs holds from the stream's start. */
  preview(look: () => void): void {
    this.isPreview = true;
    look();
    const apart = this.strays[1]!;
    if (this.isUsualStray(apart, true)) apart.afterLine = -1;
    if (this.isBare()) this.bareAfterLine = -1;
    this.isPreview = false;
  }

  startLine(line: number): void {
    this.line = line;
    this.isNewLine = line > this.lastLine;
    if (!this.isNewLine) return;
    if (!this.isPreview && this.bareAfterLine === NEVER && this.isBare()) this.bareAfterLine = this.lastLine;
    this.lastLine = line;
    this.linesSeen++;
  }

  /** Counts the line as one that states a level. */
  endLineWithLevel(): void {
    if (this.isNewLine) this.levelsSeen++;
  }

  /** Notes a level word at a place, which is a small number, and tells whether to take it for the line's level. */
  accepts(place: number, level: StandardLevel, evidence: Evidence): boolean {
    const isLevel = evidence === "sure" || (evidence === "likely" && this.line <= this.bareAfterLine);
    let habit = this.habits[place];
    if (this.isNewLine && (habit?.afterLine ?? NEVER) === NEVER) {
      habit ??= { hits: 0, firstLevel: level, isTrusted: false, isTelling: false, afterLine: NEVER };
      while (this.habits.length < place) this.habits.push(undefined);
      this.habits[place] = habit;
      habit.hits++;
      habit.isTrusted ||= evidence === "sure" || evidence === "likely";
      habit.isTelling ||= level !== habit.firstLevel || evidence === "telling";
      const isEvident = habit.isTelling && habit.hits >= MIN_DOUBTFUL_HITS;
      const share = habit.isTrusted ? USUAL : isEvident ? NEARLY_ALL : NEVER;
      const isEnough = habit.hits > 1 || evidence === "sure";
      if (isEnough && habit.hits >= this.linesSeen * share) habit.afterLine = this.isPreview ? -1 : this.line;
    }
    return isLevel || (habit !== undefined && this.line > habit.afterLine);
  }

  /** Whether to look for a stray level. A stream that states few levels is spared the search. */
  get mayHaveStray(): boolean {
    return this.line <= this.bareAfterLine || this.strays.some(({ afterLine }) => this.line > afterLine);
  }

  /**
   * Notes a level word beyond the header's reach, and tells whether to take it. One that stands apart is taken if
   * nearly all lines have a level somewhere, and one that is joined to other text if nearly all have such a one.
   */
  acceptsStray(isApart: boolean, isTelling: boolean): boolean {
    const stray = this.strays[Number(isApart)]!;
    if (this.isNewLine && stray.afterLine === NEVER) {
      stray.hits++;
      stray.isTelling ||= isTelling;
      if (this.isUsualStray(stray, isApart)) stray.afterLine = this.isPreview ? -1 : this.line - 1;
    }
    return this.line > stray.afterLine;
  }

  private isUsualStray({ hits, isTelling }: Stray, isApart: boolean): boolean {
    const lines = hits + (isApart ? this.levelsSeen : 0);
    return isTelling && lines >= MIN_DOUBTFUL_HITS && lines >= this.linesSeen * NEARLY_ALL;
  }

  private isBare(): boolean {
    return this.linesSeen >= MIN_BARE_LINES && this.levelsSeen < this.linesSeen * USUAL;
  }
}
