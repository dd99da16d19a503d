import { type Form, formOf, textOf } from "../../aggregate/patterns/form.ts";
import { generalise, templatesOf } from "../../aggregate/patterns/grouping.ts";
import { ShapeReader } from "../../aggregate/patterns/shape.ts";
import { SlotIndex } from "../../aggregate/patterns/slot-index.ts";
import type { Measure, SampleLine } from "../../model/alerts.ts";
import type { Dataset } from "../../model/dataset.ts";
import { encodeText } from "../../model/entries.ts";
import type { Row } from "../../model/row.ts";
import { floorToMs, type TimeRange } from "../../model/time.ts";
import { parserFor } from "../../read/parsed/line-parser.ts";
import { type Criterion, cutText, type Gauge, LISTED_GROUPS, SAMPLE_LINES, sampleOf } from "./gauge.ts";

/** Beyond this many, those that were seen longest ago are forgotten. */
const MAX_SHAPES = 3000;
const MAX_REMEMBERED_HASHES = 50_000;
/** The start of a long message tells it apart well enough. */
const MAX_SHAPE_LENGTH = 300;

/** The shape of a message, and when it was first seen. That is 0 for one from before the rule. */
export type KnownShape = [text: string, firstMs: number];

interface Known {
  form: Form;
  firstMs: number;
  /** Grows with each row that is taken in. */
  lastSeen: number;
  line?: SampleLine;
}

/** Counts the error patterns whose first row lies in the window. Taking a row twice changes nothing. */
export class PatternGauge implements Gauge {
  /** Whether the last rows were more than `mostRows`, so that a sample stood in. */
  wasSampled = false;
  private readonly reader = new ShapeReader();
  private readonly known = new Map<string, Known>();
  /** Null for a shape that is a case of a known pattern. */
  private readonly byHash = new Map<number, Known | null>();
  private slots = new SlotIndex([]);
  /** Each template with its earliest shape. Undefined once a shape has come that may change them. */
  private templates: [string, Known][] | undefined;
  private passedMs = Number.NEGATIVE_INFINITY;
  private seen = 0;
  private isSaved = false;

  /** Patterns from before `sinceMs` are not new. */
  constructor(
    private readonly criterion: Criterion,
    private readonly sinceMs: number,
    shapes: readonly KnownShape[],
    private readonly mostRows = Number.POSITIVE_INFINITY,
  ) {
    for (const [text, firstMs] of shapes) this.known.set(text, { form: formOf(text), firstMs, lastSeen: 0 });
    this.regroup();
  }

  async take(rows: Pick<Dataset, "select">, range: TimeRange, isLive: boolean, signal: AbortSignal): Promise<void> {
    const selection = this.criterion.select(rows, range);
    const count = await selection.count(signal);
    this.wasSampled = count > this.mostRows;
    if (count === 0) return;
    const batches = this.wasSampled
      ? [await selection.sample(this.mostRows, signal)]
      : selection.scan("oldest", 0, signal);
    for await (const batch of batches) {
      for (const row of batch) this.note(row, isLive);
      if (this.known.size > 2 * MAX_SHAPES) this.regroup();
    }
  }

  async read(endMs: number): Promise<Measure> {
    const fromMs = endMs - this.criterion.windowMs;
    const fresh = (this.templates ?? this.regroup()).filter(([, { firstMs }]) => firstMs >= fromMs && firstMs < endMs);
    return {
      value: fresh.length,
      holds: fresh.length > 0,
      groups: fresh.slice(0, LISTED_GROUPS).map(([template]) => ({ label: cutText(template), value: null })),
      lines: fresh.slice(0, SAMPLE_LINES).flatMap(([, { line }]) => line ?? []),
    };
  }

  pass(endMs: number): void {
    this.passedMs = endMs;
  }

  rewind(): void {}

  /** Every shape, if there are new ones since the last call. */
  unsaved(): KnownShape[] | undefined {
    if (this.isSaved) return undefined;
    this.isSaved = true;
    return [...this.known].map(([text, { firstMs }]) => [text, firstMs]);
  }

  private note(row: Row, isLive: boolean): void {
    const bytes = encodeText(row.text);
    const hash = this.reader.read(parserFor(row.parser?.ownLayouts).reader.scanner, bytes, 0, bytes.length);
    const ownMs = row.time === null ? 0 : floorToMs(row.time);
    const isOld = !isLive && ownMs < this.sinceMs;
    // However late or early its own time is, a new pattern falls in a window that is still to be read.
    const firstMs = isOld ? 0 : Math.max(this.passedMs, Math.min(ownMs, Date.now()));
    let known = this.byHash.get(hash);
    if (known === undefined) {
      known = this.admit(formOf(this.reader.text.slice(0, MAX_SHAPE_LENGTH)), firstMs);
      if (this.byHash.size >= MAX_REMEMBERED_HASHES) this.byHash.clear();
      this.byHash.set(hash, known);
    }
    if (!known) return;
    known.lastSeen = ++this.seen;
    // Streams are read one after another, so an earlier row may come later.
    if (firstMs < known.firstMs) {
      known.firstMs = firstMs;
      [this.templates, this.isSaved] = [undefined, false];
    }
    if (known.firstMs > 0) known.line ??= sampleOf(row);
  }

  private admit(form: Form, firstMs: number): Known | null {
    const text = textOf(form);
    if (!this.known.has(text)) {
      if (this.slots.find(form)) return null;
      this.known.set(text, { form, firstMs, lastSeen: 0 });
      [this.templates, this.isSaved] = [undefined, false];
    }
    return this.known.get(text)!;
  }

  private regroup(): [string, Known][] {
    if (this.known.size > MAX_SHAPES) {
      const stale = [...this.known].sort(([, a], [, b]) => b.lastSeen - a.lastSeen).slice(MAX_SHAPES);
      for (const [text] of stale) this.known.delete(text);
      this.byHash.clear();
    }
    const all = [...this.known.values()].sort((a, b) => a.firstMs - b.firstMs);
    const general = generalise(all.map(({ form }) => form));
    this.slots = new SlotIndex(new Set(general));
    const earliest = new Map<string, Known>();
    for (const [at, template] of templatesOf(general).entries()) {
      if (!earliest.has(template)) earliest.set(template, all[at]!);
    }
    this.templates = [...earliest];
    return this.templates;
  }
}
