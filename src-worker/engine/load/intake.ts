import type { Needle } from "../../kernels/needle.ts";
import { type EntryBatch, entryAt } from "../../model/entries.ts";
import { stringifyJson } from "../../model/json.ts";
import { PART_COLUMN } from "../../model/kinds/merged.ts";
import { type LevelColumn, unknownLevels } from "../../model/levels.ts";
import type { Row } from "../../model/row.ts";
import type { SeverityRules } from "../../model/source/severity-rules.ts";
import type { Source } from "../../model/source/source.ts";
import type { ValueMap } from "../../model/value.ts";
import { type Classifier, createClassifier } from "../../severity/classifier.ts";
import { pickEntries } from "../../store/batches.ts";
import { rowOf } from "../../store/rows.ts";
import type { Store } from "../../store/store.ts";
import type { Origin, Stream } from "../../store/stream.ts";
import type { Digest, SharedQuestion } from "../narrowing.ts";
import type { PieceJob, PieceResult } from "./pieces.ts";

/** What a load shares among its streams. */
export interface Destination {
  store: Store;
  /** One per stream, since `auto` learns from a stream's earlier entries. */
  classifiers: WeakMap<Stream, Classifier>;
  /** Nothing will read a level, so every entry is left UNKNOWN. */
  skipsLevels?: boolean;
  /** Set once one question is all that will be asked, so that the entries which it does not need may stay away. */
  only?: { question: SharedQuestion; needle: Needle | undefined; take(digest: Digest): void };
  counts: { cut: number; failed: number; filtered: number };
  sampler: ((row: Row) => boolean) | undefined;
  sampled: { kept: number; dropped: number };
}

export function classifierOf(destination: Destination, stream: Stream, rules: SeverityRules): Classifier {
  if (!destination.classifiers.has(stream))
    destination.classifiers.set(stream, createClassifier(rules, stream.layouts));
  return destination.classifiers.get(stream)!;
}

/** A table's column or a store's label may be called `source` too. */
function withOwnSourceAside(columns: ValueMap): ValueMap {
  if (!Object.hasOwn(columns, PART_COLUMN)) return columns;
  const { [PART_COLUMN]: own = null, ...others } = columns;
  return { ...others, own_source: own };
}

/** The last steps for one origin's entries: a level each, sampling, and into the store. */
export class Intake {
  /** The times of the first entry that had one, and of the latest. */
  firstMs = Number.NaN;
  lastMs = Number.NaN;
  /** The entries are new, rather than history, so sampling applies. */
  live = false;
  private readonly streams = new Map<string, { kept: Stream; dropped: Stream }>();

  constructor(
    private readonly destination: Destination,
    readonly origin: Origin,
    private columns: ValueMap,
    private readonly source: () => Source,
    /** The slug for the column `source`, where the rows are those of a merged source's part. */
    private readonly part?: string,
  ) {}

  /** How many rows have come from any origin. */
  get rowsOfAll(): number {
    return this.destination.store.mark;
  }

  /** What every entry that is wanted holds. */
  get sought(): Needle | undefined {
    return this.destination.only?.needle;
  }

  /** What a helper is to make of a piece. */
  get wanted(): Pick<PieceJob, "stream" | "skipsLevels" | "question"> & Pick<Source, "severity_rules"> {
    const { skipsLevels = false, only } = this.destination;
    const { severity_rules } = this.source();
    return { stream: this.streamsOf(undefined).kept, skipsLevels, question: only?.question, severity_rules };
  }

  readonly take = (batch: EntryBatch): void => this.store(batch, undefined);

  takePiece({ source }: PieceJob, { batches, digest }: PieceResult): void {
    const { counts, only } = this.destination;
    const hasSameRules = source.severity_rules === this.source().severity_rules;
    for (const [batch, levels] of batches) this.store(batch, hasSameRules ? levels : undefined);
    if (!digest) return;
    counts.cut += digest.cut;
    only?.take(digest);
  }

  private store(batch: EntryBatch, known: LevelColumn | undefined): void {
    if (batch.length === 0) return;
    const { store, counts, sampler, sampled, skipsLevels } = this.destination;
    const { kept, dropped } = this.streamsOf(batch.columns);
    const levels =
      known ??
      (skipsLevels
        ? unknownLevels(batch.length)
        : classifierOf(this.destination, kept, this.source().severity_rules).classify(batch));
    for (const extras of batch.extras?.slice(0, batch.length) ?? []) {
      if (extras?.cutBytes) counts.cut++;
      if (extras?.failures) counts.failed++;
      if (extras?.columns && this.part !== undefined) extras.columns = withOwnSourceAside(extras.columns);
    }
    if (Number.isNaN(this.firstMs)) this.firstMs = batch.timeMs[0]!;
    this.lastMs = batch.timeMs[batch.length - 1]!;
    if (!sampler || !this.live) {
      store.append(kept, batch, levels);
      return;
    }
    const [keep, drop] = partition(batch, levels, kept, sampler);
    const [shadows, shadowLevels] = pickEntries(batch, levels, drop);
    store.append(kept, ...pickEntries(batch, levels, keep));
    store.append(dropped, { ...shadows, ends: shadows.starts, extras: undefined }, shadowLevels);
    sampled.kept += keep.length;
    sampled.dropped += drop.length;
  }

  /** Columns such as a container's status are those of the present, in old rows too. */
  setColumns(columns: ValueMap): void {
    if (stringifyJson(columns) === stringifyJson(this.columns)) return;
    this.columns = columns;
    for (const { kept, dropped } of this.streams.values()) {
      kept.columns = { ...kept.columns, ...this.labelled(columns) };
      dropped.columns = kept.columns;
    }
  }

  private labelled(columns: ValueMap): ValueMap {
    return this.part === undefined ? columns : { [PART_COLUMN]: this.part, ...withOwnSourceAside(columns) };
  }

  private streamsOf(own: ValueMap | undefined): { kept: Stream; dropped: Stream } {
    const key = own ? stringifyJson(own) : "";
    if (!this.streams.has(key)) {
      const kept: Stream = {
        origin: this.origin,
        columns: this.labelled({ ...this.columns, ...own }),
        layouts: this.source().layouts,
      };
      this.streams.set(key, { kept, dropped: { ...kept, dropped: true } });
    }
    return this.streams.get(key)!;
  }
}

function partition(
  batch: EntryBatch,
  levels: LevelColumn,
  stream: Stream,
  sampler: (row: Row) => boolean,
): [keep: number[], drop: number[]] {
  const keep: number[] = [];
  const drop: number[] = [];
  for (let index = 0; index < batch.length; index++) {
    const entry = entryAt(batch, index);
    const row = rowOf(stream, entry, levels.names[levels.codes[index]!]!, String(entry.line));
    (sampler(row) ? keep : drop).push(index);
  }
  return [keep, drop];
}
