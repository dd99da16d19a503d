import { type BatchSink, batchOf, type Entry, type EntryBatch, entryAt } from "../model/entries.ts";
import type { StreamInfo } from "../model/feed.ts";
import type { Row } from "../model/row.ts";
import type { OperatorConfig } from "../model/source/processing.ts";
import type { Clock, Nanos } from "../model/time.ts";
import type { ValueMap } from "../model/value.ts";
import { buildGraph, type GraphNode } from "./graph.ts";
import { cloneValue, entryOf, type LogRecord, recordOf } from "./record.ts";
import { startRun } from "./run.ts";
import { within } from "./setting-error.ts";

interface PipelineStream {
  push(batch: EntryBatch): void;
  /** Releases what operators hold back. For a followed stream that has caught up or gone idle. */
  flush(): void;
  end(): void;
}

export interface Pipeline {
  /** The longest silence that an operator waits through, or 0. */
  readonly holdMs: number;
  /** `counts.filtered` grows by one for each entry that an operator drops. A stream may have a zone of its own. */
  open(stream: StreamInfo, sink: BatchSink, counts: { filtered: number }, timeZone?: string): PipelineStream;
  /** For display only: the row keeps its time, and one that operators would drop stays as it is. */
  transformRow(row: Row): Row;
}

const MAX_BATCH_CHARS = 1 << 19;

/**
 * A line with no time takes the one before it. The reader has done that with the times that it found, so where an
 * operator corrected the earlier line's time, the later line has to follow.
 */
function carryTimes(): (record: LogRecord) => Nanos | null {
  let read: Nanos | null = null;
  let given: Nanos | null = null;
  return ({ time, origin }) => {
    if (time !== origin.time || time !== read) given = time;
    read = origin.time;
    return given;
  };
}

function openStream(
  nodes: readonly GraphNode[],
  stream: StreamInfo,
  sink: BatchSink,
  counts: { filtered: number },
): PipelineStream {
  // Operators may hold a record past its batch, so its columns are what leads back to its sub-stream.
  const subStreams = new WeakMap<ValueMap, ValueMap | undefined>();
  let pending: Entry[] = [];
  let pendingChars = 0;
  let pendingColumns: ValueMap | undefined;

  const timeOf = carryTimes();
  const emit = (): void => {
    const entries = pending;
    pending = [];
    pendingChars = 0;
    if (entries.length > 0) sink(batchOf(entries, pendingColumns));
  };
  const run = startRun(nodes, {
    row(record: LogRecord): void {
      const columns = subStreams.get(record.columns);
      if (columns !== pendingColumns || pendingChars > MAX_BATCH_CHARS) emit();
      const entry = { ...entryOf(record), time: timeOf(record) };
      pending.push(entry);
      pendingChars += entry.text.length;
      pendingColumns = columns;
    },
    dropped: () => counts.filtered++,
  });
  const release = (ended: boolean): void => {
    run.flush(ended);
    emit();
  };

  return {
    push(batch: EntryBatch): void {
      const columns = { ...stream.columns, ...batch.columns };
      subStreams.set(columns, batch.columns);
      for (let index = 0; index < batch.length; index++) run.process(recordOf(entryAt(batch, index), columns));
      emit();
    },
    flush: () => release(false),
    end: () => release(true),
  };
}

function transformRow(nodes: readonly GraphNode[], row: Row): Row {
  const results: LogRecord[] = [];
  const run = startRun(nodes, { row: (record) => results.push(record) });
  const entry = { text: row.text, time: row.time, line: 0, extras: row.extras };
  run.process({ ...recordOf(entry, row.columns), body: cloneValue(row.body), level: undefined });
  run.flush(true);
  const [record] = results;
  if (!record) return row;
  const { text, extras = {} } = entryOf({ ...record, level: record.level ?? row.extras.level });
  return { ...row, text, body: extras.structured ? record.body : text, severity: record.level ?? row.severity, extras };
}

/** `clock.timeZone` is the zone of times that name none: the source's, if it has one. */
export function createPipeline(operators: readonly OperatorConfig[], clock: Clock): Pipeline {
  const nodes = within(["operators"], () => buildGraph(operators, clock));
  const byZone = new Map([[clock.timeZone, nodes]]);
  const nodesIn = (timeZone: string): GraphNode[] => {
    if (!byZone.has(timeZone)) byZone.set(timeZone, buildGraph(operators, { ...clock, timeZone }));
    return byZone.get(timeZone)!;
  };
  return {
    holdMs: Math.max(0, ...nodes.map(({ operator }) => operator.holdMs ?? 0)),
    open: (stream, sink, counts, timeZone = clock.timeZone) => openStream(nodesIn(timeZone), stream, sink, counts),
    transformRow: (row) => transformRow(nodes, row),
  };
}
