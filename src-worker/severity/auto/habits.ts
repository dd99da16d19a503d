import type { StandardLevel } from "../../model/levels.ts";

interface Habit {
  hits: number;
  firstLevel: StandardLevel;
  /** A word here was surely a level, or the words here have named several levels. */
  isTrusted: boolean;
  isVaried: boolean;
  /** It holds for the entries that start after this line. */
  afterLine: number;
}

/** At least one line in so many must have a level word in a place for that to be the stream's habit. */
const SHARE = 3;
const MIN_DOUBTFUL_HITS = 3;

/**
 * Where a stream's lines put their level. In `09:30:00 error reading file`, "error" is a level if the other lines say
 * `info` there, and the message's first word if they do not.
 *
 * A habit is never given up, and holds only for lines after those seen when it formed. So asking about a line again
 * gives the answer that it got the first time.
 */
export class Habits {
  /** While set, a habit that forms holds from the stream's start. */
  isPreview = false;
  private readonly habits: (Habit | undefined)[] = [];
  private line = 0;
  private lastLine = -1;
  private linesSeen = 0;
  private isNew = false;

  startLine(line: number): void {
    this.line = line;
    this.isNew = line > this.lastLine;
    if (!this.isNew) return;
    this.lastLine = line;
    this.linesSeen++;
  }

  /** Notes a level word at a place, which is a small number, and tells whether to take it for the line's level. */
  accepts(place: number, level: StandardLevel, isSure: boolean): boolean {
    let habit = this.habits[place];
    if (this.isNew && !(habit && habit.afterLine < Number.POSITIVE_INFINITY)) {
      habit ??= { hits: 0, firstLevel: level, isTrusted: false, isVaried: false, afterLine: Number.POSITIVE_INFINITY };
      while (this.habits.length < place) this.habits.push(undefined);
      this.habits[place] = habit;
      habit.hits++;
      habit.isTrusted ||= isSure;
      habit.isVaried ||= level !== habit.firstLevel;
      const isEvident =
        habit.isTrusted || (habit.isVaried && habit.hits >= MIN_DOUBTFUL_HITS && habit.hits * 5 >= this.linesSeen * 4);
      if (isEvident && habit.hits * SHARE >= this.linesSeen) habit.afterLine = this.isPreview ? -1 : this.line;
    }
    return isSure || (habit !== undefined && this.line > habit.afterLine);
  }
}
