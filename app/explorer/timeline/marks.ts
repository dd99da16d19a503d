import { countOf } from "../../../src-worker/model/count-of.ts";
import type { RowRef } from "../../../src-worker/model/row.ts";

/** It holds no log text, since links and saved views reach people who may not read the logs. */
export interface Mark {
  ref: RowRef;
  /** Places the mark while its row is not loaded. */
  timeMs: number | null;
  note: string;
}

export interface Annotations {
  /** Oldest first. */
  marks: Mark[];
  /** A term's place is its colour, so a removed term leaves an empty place. */
  highlights: string[];
}

/** All of this travels in the URL, which a gateway takes up to a size. */
export const LIMITS = { marks: 100, note: 500, notes: 10_000, highlights: 8, term: 200 } as const;

/** `REF TIME NOTE`, with `-` for no time. */
const MARK = /^(\S{1,100}) (-|-?\d{1,15})(?: (.*))?$/s;

/** Rows of one millisecond are told apart by the numbers in their refs. */
export function inTimeOrder(marks: Mark[]): Mark[] {
  const timeOf = ({ timeMs }: Mark): number => timeMs ?? Number.MIN_SAFE_INTEGER;
  return [...new Map(marks.map((mark) => [mark.ref, mark])).values()].sort(
    (a, b) => timeOf(a) - timeOf(b) || a.ref.localeCompare(b.ref, "en", { numeric: true }),
  );
}

export function writeMark({ ref, timeMs, note }: Mark): string {
  return `${ref} ${timeMs ?? "-"}${note && ` ${note}`}`;
}

export function readMarks(texts: string[]): Mark[] {
  return inTimeOrder(
    texts.flatMap((text) => {
      const [, ref, time, note = ""] = MARK.exec(text) ?? [];
      return ref ? [{ ref, timeMs: time === "-" ? null : Number(time), note }] : [];
    }),
  );
}

export function withoutEmptyEnd(highlights: string[]): string[] {
  return highlights.slice(0, highlights.findLastIndex(Boolean) + 1);
}

/** Names the limit that is passed, if any. */
export function excessOf({ marks, highlights }: Annotations): string | null {
  const noteLengths = marks.map(({ note }) => note.length);
  const measures = [
    [marks.length, LIMITS.marks, "A timeline holds", "mark"],
    [noteLengths.find((length) => length > LIMITS.note) ?? 0, LIMITS.note, "A note holds", "character"],
    [noteLengths.reduce((sum, length) => sum + length, 0), LIMITS.notes, "All notes together hold", "character"],
    [highlights.length, LIMITS.highlights, "There are colours for", "term"],
    [highlights.find(({ length }) => length > LIMITS.term)?.length ?? 0, LIMITS.term, "A term holds", "character"],
  ] as const;
  const [size, limit, subject, unit] = measures.find(([each, most]) => each > most) ?? [];
  return limit ? `${subject} at most ${countOf(limit, unit)}, and this makes ${size.toLocaleString("en")}` : null;
}
