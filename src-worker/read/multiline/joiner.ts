import type { EntryBatch } from "../../model/entries.ts";
import type { ValueMap } from "../../model/value.ts";
import { LF, SPACE, skipBlanks } from "../ascii.ts";
import { BatchBuffer } from "../batch-buffer.ts";
import { MAX_ENTRY_BYTES, previewLength, type Stage } from "../stage.ts";
import { characterStart, utf16Length } from "../text/utf8.ts";

/** Decides which lines make up an entry. */
export interface Grouping {
  /** How many of the newest entries a later line may still merge. The joiner sets it to 0 to close them. */
  open: number;
  /**
   * Looks at a line, which is the newest of `entries`, and sets `open`. Gives how many entries before it become one
   * with it: 0 when it starts an entry, and never more than were open.
   */
  place(entries: BatchBuffer): number;
  /** Whether a blank line is an entry, or is dropped unless lines on both sides of it are joined. */
  blankLine?(): "entry" | "gap";
}

/** So much blank text closes an entry, which bounds what is held. */
const MAX_GAP_BYTES = 4096;

/** Turns clean lines into entries: joins those that belong together, drops blank ones and cuts overlong ones. */
export class Joiner implements Stage<BatchBuffer> {
  private readonly entries = new BatchBuffer();
  /** For each open entry but the first, oldest first: how many line breaks came before it. */
  private readonly breaks: number[] = [];
  private hasEmitted = false;
  private blankLines = 0;
  private blankBytes = 0;
  /** Remembers how much of an entry has been measured, so that a long coloured trace is measured once. */
  private measured = { line: -1, bytes: 0, units: 0 };

  constructor(
    private readonly grouping: Grouping,
    private readonly columns: ValueMap | undefined,
    private readonly next: Stage<EntryBatch>,
  ) {}

  push(lines: BatchBuffer): void {
    const { entries, grouping } = this;
    const shift = entries.text.length;
    const lastEnd = lines.ends[lines.length - 1]!;
    entries.text.append(lines.text.bytes, 0, lastEnd);
    entries.text.appendByte(LF);
    const { bytes } = entries.text;
    for (let index = 0; index < lines.length; index++) {
      const start = lines.starts[index]! + shift;
      const end = lines.ends[index]! + shift;
      if (bytes[start]! <= SPACE && skipBlanks(bytes, start, end) === end && grouping.blankLine?.() !== "entry") {
        this.blankLines++;
        this.blankBytes += end - start + 1;
        if (this.blankBytes > MAX_GAP_BYTES) grouping.open = 0;
        continue;
      }
      entries.add(start, end, lines.lines[index]!, lines.timeMs[index]!, lines.subMsNanos[index]!);
      const extras = lines.extras?.[index];
      if (extras) Object.assign(entries.extrasOf(entries.length - 1), extras);
      if (end - start > MAX_ENTRY_BYTES) this.cut(entries.length - 1);
      const reach = grouping.place(entries);
      if (reach > 0 || grouping.open > 1) this.join(reach);
      this.blankLines = 0;
      this.blankBytes = 0;
    }
    this.emit(false);
  }

  flush(): void {
    this.grouping.open = 0;
    this.emit(true);
    this.entries.trim();
    this.next.flush();
  }

  end(): void {
    this.grouping.open = 0;
    this.emit(true);
    this.next.end();
  }

  private join(reach: number): void {
    const { entries, breaks } = this;
    breaks.push(this.blankLines + 1);
    const into = entries.length - 1 - reach;
    for (const [offset, count] of breaks.splice(breaks.length - reach).entries())
      this.merge(into, into + 1 + offset, count);
    entries.length = into + 1;
    entries.extras?.splice(entries.length);
    breaks.splice(0, breaks.length - Math.max(0, this.grouping.open - 1));
  }

  /** Moves an entry up against an earlier one. The bytes between them always have room for the line breaks. */
  private merge(into: number, from: number, lineBreaks: number): void {
    const { entries } = this;
    const { bytes } = entries.text;
    const start = entries.starts[from]!;
    const end = entries.ends[from]!;
    const { ansi, cutBytes = 0 } = entries.extras?.[from] ?? {};
    if (entries.extras?.[into]?.cutBytes) {
      entries.addCut(into, lineBreaks + end - start + cutBytes);
      bytes.fill(LF, start, end);
      return;
    }
    const target = entries.ends[into]! + lineBreaks;
    bytes.fill(LF, entries.ends[into], target);
    if (ansi) {
      const offset = this.unitsUpTo(into, target);
      const extras = entries.extrasOf(into);
      extras.ansi ??= [];
      for (const [at, parameters] of ansi) extras.ansi.push([at + offset, parameters]);
    }
    entries.ends[into] = target + end - start;
    if (target < start) bytes.copyWithin(target, start, end).fill(LF, Math.max(start, entries.ends[into]!), end);
    entries.addCut(into, cutBytes);
    if (entries.ends[into]! - entries.starts[into]! > MAX_ENTRY_BYTES) this.cut(into);
  }

  private unitsUpTo(index: number, end: number): number {
    const { entries } = this;
    const start = entries.starts[index]!;
    const line = entries.lines[index]!;
    const known = this.measured.line === line ? this.measured : { bytes: 0, units: 0 };
    const units = known.units + utf16Length(entries.text.bytes, start + known.bytes, end);
    this.measured = { line, bytes: end - start, units };
    return units;
  }

  private cut(index: number): void {
    const { entries } = this;
    const { bytes } = entries.text;
    const start = entries.starts[index]!;
    const kept = characterStart(bytes, start + MAX_ENTRY_BYTES);
    entries.addCut(index, entries.ends[index]! - kept);
    bytes.fill(LF, kept, entries.ends[index]);
    entries.ends[index] = kept;
    const extras = entries.extrasOf(index);
    const units = extras.ansi ? utf16Length(bytes, start, kept) : 0;
    if (extras.ansi) extras.ansi = extras.ansi.filter(([offset]) => offset <= units);
  }

  /** Passes on the closed entries, though not before a stream's first batch holds its whole preview. */
  private emit(isIdle: boolean): void {
    const { entries } = this;
    const closed = entries.length - this.grouping.open;
    const isReady = isIdle || this.hasEmitted || previewLength(entries, closed) < closed;
    if (closed > 0 && isReady) {
      this.next.push(entries.view(closed, this.columns));
      this.hasEmitted = true;
    }
    this.compact(isReady ? closed : 0);
  }

  /** Drops entries that were passed on, and moves the rest to the front. */
  private compact(closed: number): void {
    const { entries, breaks, grouping } = this;
    entries.dropEntries(closed);
    const { starts, ends, text } = entries;
    text.length = 0;
    for (let index = 0; index < entries.length; index++) {
      const start = text.length;
      if (start < starts[index]!) text.bytes.copyWithin(start, starts[index]!, ends[index]);
      ends[index] = start + ends[index]! - starts[index]!;
      starts[index] = start;
      const later = entries.length - 1 - index;
      const lineBreaks =
        later >= grouping.open ? 1 : later === 0 ? this.blankLines + 1 : breaks[breaks.length - later]!;
      text.length = ends[index]! + lineBreaks;
      text.bytes.fill(LF, ends[index], text.length);
    }
  }
}
