import type { StoreDataset } from "../aggregate/store-dataset.ts";
import { parseField } from "../language/parse-fields.ts";
import { valueToText } from "../model/json.ts";
import { isErrorLevel } from "../model/levels.ts";
import { pace } from "../model/pace.ts";
import type { TraceSummary } from "../model/traces.ts";
import type { Value } from "../model/value.ts";
import { spanIn } from "../read/wrappers/span-entries.ts";
import type { Column } from "../search/column.ts";
import { columnReader } from "../search/columns.ts";
import type { ChunkMatches } from "../search/matches.ts";
import { parsedColumns } from "../search/parsed-column.ts";
import { type Chunk, NO_TIME } from "../store/chunk.ts";
import { rowAt } from "../store/rows.ts";
import { Heads, idOf, isRoute, type Piece, pieceOf, RANK, type Ranked, statedMs } from "./pieces.ts";

/** A store that has spilled gets the lower limit, and its rows are read no further than that. */
const MAX_TRACES = { held: 1_000_000, spilled: 250_000 };
const PARSED = ["trace_id", "request_id", "service", "duration_ms", "route"] as const;

interface Place {
  chunk: Chunk;
  row: number;
}

type Measured = Place & Ranked & { service: string };

/** What columns tell of a trace. Its name takes reading a line, so that waits for `summaryOf`. */
export interface Tally {
  id: string;
  /** Since the index's `epochMs`, where a number still has room for nanoseconds. */
  from: number;
  to: number;
  rows: number;
  errors: number;
  services: string[];
  heads: Heads<Measured>;
  error?: Place & { at: number };
  summary?: TraceSummary;
}

/** Converts each of a column's values once. */
function converted<T>({ codes, size, valueAt }: Column, convert: (value: Value | undefined) => T): (row: number) => T {
  const known = new Array<T | undefined>(size);
  return (row) => (known[codes[row]!] ??= convert(valueAt(codes[row]!)));
}

const columnsRead = new WeakMap<Chunk, Column[]>();

/** A tail makes a new index every second, in which only the chunks that grew are read again. */
function columnsOf(chunk: Chunk): Column[] {
  if (chunk.isOneOfMany) return parsedColumns(chunk, PARSED);
  if (columnsRead.get(chunk)?.[0]?.codes.length !== chunk.length) columnsRead.set(chunk, parsedColumns(chunk, PARSED));
  return columnsRead.get(chunk)!;
}

function pieceAt({ chunk, row }: Place): Piece {
  return pieceOf(rowAt(chunk, row), 0n);
}

/** Every trace among the rows of a store, measured as `waterfallOf` would. A row's trace id outranks its request id. */
export class TraceIndex {
  private static readonly built = new WeakMap<object, TraceIndex>();
  readonly tallies: Tally[] = [];
  /** There are more traces than it holds, and the oldest are left out. */
  isFull = false;
  private readonly numbers = new Map<string, number>();
  /** By row: its place in `tallies`, or -1. */
  private readonly traceOfRow = new Map<Chunk, Int32Array>();
  private epochMs: number | undefined;

  static async of(dataset: StoreDataset, signal: AbortSignal): Promise<TraceIndex> {
    const { state, chunks } = dataset.store;
    const known = TraceIndex.built.get(state);
    if (known) return known;
    const index = new TraceIndex();
    for (const chunk of chunks.filter(({ stream }) => !stream.dropped).reverse()) {
      if (index.isFull && chunk.isOneOfMany) break;
      if (!chunk.isLost) index.read(chunk, dataset);
      await pace(signal);
    }
    index.numbers.clear();
    TraceIndex.built.set(state, index);
    return index;
  }

  /** The traces that have one of these rows. */
  among(matches: readonly ChunkMatches[]): Tally[] {
    const wanted = new Uint8Array(this.tallies.length);
    for (const { chunk, mask } of matches) {
      const traces = this.traceOfRow.get(chunk) ?? [];
      for (let row = 0; row < traces.length; row++) if (mask[row] && traces[row]! >= 0) wanted[traces[row]!] = 1;
    }
    return this.tallies.filter((_, number) => wanted[number]);
  }

  summaryOf(tally: Tally): TraceSummary {
    if (tally.summary) return tally.summary;
    const { service, name } = pieceAt(tally.heads.head);
    const error = tally.error && pieceAt(tally.error);
    tally.summary = {
      id: tally.id,
      service,
      name,
      startMs: Math.floor(this.epochMs! + tally.from),
      durationMs: Math.round((tally.to - tally.from) * 1e6) / 1e6,
      rows: tally.rows,
      services: tally.services.length,
      errors: tally.errors,
      firstError: error ? { service: error.service, message: error.message } : null,
    };
    return tally.summary;
  }

  private read(chunk: Chunk, { patterns }: StoreDataset): void {
    const [traces, requests, services, durations, routes] = columnsOf(chunk);
    const [traceAt, requestAt] = [converted(traces!, idOf), converted(requests!, idOf)];
    const [serviceAt, statedAt] = [converted(services!, valueToText), converted(durations!, statedMs)];
    const isRequest = converted(routes!, isRoute);
    const spanNames = chunk.extras && columnReader(parseField("span_name"), patterns.column)(chunk);
    const maySpan = spanNames && converted(spanNames, (name) => name !== undefined);
    const isError = chunk.levelNames.map(isErrorLevel);
    const traceOfRow = new Int32Array(chunk.length).fill(-1);
    for (let row = 0; row < traceOfRow.length; row++) {
      const id = traceAt(row) || requestAt(row);
      if (id === "" || chunk.timeMs[row] === NO_TIME) continue;
      this.epochMs ??= chunk.timeMs[row]!;
      const time = chunk.timeMs[row]! - this.epochMs + chunk.subMsNanos[row]! / 1e6;
      const extras = maySpan?.(row) ? chunk.extras?.get(row) : undefined;
      const span = extras && spanIn(extras);
      const from = span ? time : time - statedAt(row);
      const to = span ? time + span.durationMs : time;
      const spanRank = idOf(extras?.columns?.parent_span_id) ? RANK.span : RANK.rootSpan;
      const rank = span ? spanRank : isRequest(row) ? RANK.request : RANK.line;
      const piece = { chunk, row, rank, from, to, service: serviceAt(row) };
      traceOfRow[row] = this.add(id, piece, isError[chunk.levelCodes[row]!]!);
    }
    if (traceOfRow.some((number) => number >= 0)) this.traceOfRow.set(chunk, traceOfRow);
  }

  private add(id: string, piece: Measured, isError: boolean): number {
    const { chunk, row, from, to, service } = piece;
    let number = this.numbers.get(id);
    if (number === undefined) {
      this.isFull = this.tallies.length >= (chunk.isOneOfMany ? MAX_TRACES.spilled : MAX_TRACES.held);
      if (this.isFull) return -1;
      number =
        this.tallies.push({ id, from, to, rows: 0, errors: 0, services: [service], heads: new Heads(piece) }) - 1;
      this.numbers.set(id, number);
    }
    const tally = this.tallies[number]!;
    tally.from = Math.min(tally.from, from);
    tally.to = Math.max(tally.to, to);
    tally.rows++;
    if (!tally.services.includes(service)) tally.services.push(service);
    tally.heads.add(piece);
    if (isError) tally.errors++;
    if (isError && !(tally.error && tally.error.at <= to)) tally.error = { chunk, row, at: to };
    return number;
  }
}
