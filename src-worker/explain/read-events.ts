import { Room } from "../aggregate/groups.ts";
import { inTimeOrder } from "../aggregate/row-stages.ts";
import type { StoreDataset } from "../aggregate/store-dataset.ts";
import { parseField } from "../language/parse-fields.ts";
import { printKeyEquals } from "../language/print.ts";
import { toAmount } from "../language/quantity.ts";
import { hashText } from "../model/hash.ts";
import { valueToText } from "../model/json.ts";
import { isErrorLevel, standardSynonym } from "../model/levels.ts";
import { pace } from "../model/pace.ts";
import type { Value } from "../model/value.ts";
import type { Column } from "../search/column.ts";
import { type ColumnReader, columnReader } from "../search/columns.ts";
import type { ChunkMatches } from "../search/matches.ts";
import { parsedColumns } from "../search/parsed-column.ts";
import { type Chunk, NO_TIME, ROW_BITS, ROW_MASK } from "../store/chunk.ts";
import { withCount } from "../store/chunk-rows.ts";
import { rowAt } from "../store/rows.ts";
import { placeOf } from "../store/stream.ts";
import { type Events, NONE, type Service, type Step } from "./events.ts";

export const TRACE_FIELDS = ["parsed.trace_id", "parsed.request_id"] as const;
const PARSED = ["service", "logger", "lineno", "trace_id", "request_id", "span_id", "pid", "duration_ms"] as const;
/** A site with more patterns than this belongs to a logging wrapper, and says nothing of who called it. */
const MAX_PATTERNS_OF_SITE = 8;
/** A row as it is read, as an event, and its share of a trace. */
const EVENT_BYTES = 200;
/** Loggers write zeros or a dash where there is no trace. */
const NO_ID = /^[0-]*$/;

/** Numbers texts from 0 in the order that they are met. */
class Numbering {
  readonly numbers = new Map<string, number>();

  of(text: string): number {
    let number = this.numbers.get(text);
    if (number === undefined) {
      number = this.numbers.size;
      this.numbers.set(text, number);
    }
    return number;
  }
}

/** A column's rows as numbers, converting each of its values once. */
function numbered(
  { codes, size, valueAt }: Column,
  convert: (value: Value) => number,
  missing = NONE,
): (row: number) => number {
  const known = new Float64Array(size).fill(Number.NEGATIVE_INFINITY);
  return (row) => {
    const code = codes[row]!;
    if (known[code] === Number.NEGATIVE_INFINITY) {
      const value = valueAt(code);
      known[code] = value === undefined || value === null ? missing : convert(value);
    }
    return known[code]!;
  };
}

interface LineKind {
  service: Value | undefined;
  level: string;
  /** The query for its call site, where the line names one. A class alone writes many kinds of line. */
  site: string;
  pattern: string;
  sample: string;
  rows: number;
}

/** Lines of one call site are one step, whatever values their patterns kept. */
function stepsOf(kinds: readonly LineKind[]): Pick<Events, "steps" | "services"> & { stepOfKind: number[] } {
  const siteOf = ({ service, level, site }: LineKind): string => JSON.stringify([valueToText(service), level, site]);
  const patternCounts = new Map<string, number>();
  for (const kind of kinds) patternCounts.set(siteOf(kind), (patternCounts.get(siteOf(kind)) ?? 0) + 1);
  const [serviceNumbers, stepNumbers] = [new Numbering(), new Numbering()];
  const [services, steps]: [Service[], Step[]] = [[], []];
  const stepOfKind: number[] = [];
  for (const [index, kind] of [...kinds.entries()].sort(([, a], [, b]) => b.rows - a.rows)) {
    const { level, site, pattern, sample } = kind;
    const name = kind.service === undefined ? "(no service)" : valueToText(kind.service);
    const service = serviceNumbers.of(name);
    services[service] ??= { name, query: printKeyEquals("parsed.service", kind.service) };
    const bySite = site !== "" && patternCounts.get(siteOf(kind))! <= MAX_PATTERNS_OF_SITE;
    const own = bySite ? site : printKeyEquals("pattern", pattern);
    const query = `${services[service].query} and ${printKeyEquals("severity", level)} and ${own}`;
    const grade = isErrorLevel(level) ? "error" : standardSynonym(level) === "WARN" ? "warning" : "plain";
    stepOfKind[index] = stepNumbers.of(query);
    steps[stepOfKind[index]] ??= { service, grade, text: pattern, query, sample };
  }
  return { steps, services, stepOfKind };
}

/** By row of one chunk. `part` is 0 for the rows that are not read. */
interface ChunkEvents {
  part: Uint8Array;
  kind: Int32Array;
  trace: Int32Array;
  span: Int32Array;
  instance: Int32Array;
  durations: Float32Array[];
}

class EventReader {
  readonly kinds: LineKind[] = [];
  /** Trace ids, each after the index of its field. */
  readonly traces = new Numbering();
  private readonly kindNumbers = new Numbering();
  private readonly texts = new Numbering();
  private readonly readers = new Map<string, ColumnReader>();
  /** `PARSED` over the chunk being read. */
  private parsed: Column[] = [];

  constructor(
    private readonly dataset: StoreDataset,
    private readonly durationFields: readonly string[],
  ) {}

  private column(field: string, chunk: Chunk): Column {
    const parsed = this.parsed[PARSED.findIndex((name) => field === `parsed.${name}`)];
    if (parsed) return parsed;
    if (!this.readers.has(field))
      this.readers.set(field, columnReader(parseField(field), this.dataset.patterns.column));
    return this.readers.get(field)!(chunk);
  }

  private kindsIn(chunk: Chunk): (row: number) => number {
    const columns = ["parsed.service", "severity", "parsed.logger", "pattern", "parsed.lineno"].map((field) =>
      this.column(field, chunk),
    );
    const known = new Map<number, number>();
    return (row) => {
      let key = 0;
      for (let at = 0; at < columns.length; at++) key = key * columns[at]!.size + columns[at]!.codes[row]!;
      if (!Number.isSafeInteger(key)) key = -1 - row;
      let kind = known.get(key);
      if (kind === undefined) {
        const values = columns.map(({ codes, valueAt }) => valueAt(codes[row]!));
        const [service, level, logger, pattern] = values.map(valueToText) as [string, string, string, string];
        const isSite = logger !== "" && values[4] !== undefined;
        const site = isSite
          ? `${printKeyEquals("parsed.logger", logger)} and ${printKeyEquals("parsed.lineno", values[4])}`
          : "";
        kind = this.kindNumbers.of(JSON.stringify([service, level, site, pattern]));
        this.kinds[kind] ??= { service: values[0], level, site, pattern, sample: rowAt(chunk, row).text, rows: 0 };
        known.set(key, kind);
      }
      this.kinds[kind]!.rows++;
      return kind;
    };
  }

  read(chunk: Chunk, part: Uint8Array): ChunkEvents {
    const { length } = part;
    this.parsed = parsedColumns(chunk, PARSED);
    const [kind, trace, span, instance] = [0, 1, 2, 3].map(() => new Int32Array(length)) as [
      Int32Array,
      Int32Array,
      Int32Array,
      Int32Array,
    ];
    const kindAt = this.kindsIn(chunk);
    const [traceAt, requestAt] = TRACE_FIELDS.map((field, index) =>
      numbered(this.column(field, chunk), (id) =>
        NO_ID.test(valueToText(id)) ? NONE : this.traces.of(index + valueToText(id)),
      ),
    );
    // Spans are told apart only within a trace, where a hash is as good as the id.
    const spanAt = numbered(this.column("parsed.span_id", chunk), (id) => hashText(valueToText(id)) >>> 4);
    const place = placeOf(chunk.stream);
    // A rotated file is another place but the same process, so a file's name tells nothing.
    const placeNumber =
      Object.hasOwn(chunk.stream.columns, "pod") || Object.hasOwn(chunk.stream.columns, "container_id")
        ? this.texts.of(place)
        : NONE;
    const instanceAt = numbered(
      this.column("parsed.pid", chunk),
      (pid) => this.texts.of(`${placeNumber} ${valueToText(pid)}`),
      placeNumber,
    );
    const durationsAt = this.durationFields.map((field) =>
      numbered(this.column(field, chunk), (value) => toAmount(value) ?? Number.NaN, Number.NaN),
    );
    const durations = durationsAt.map(() => new Float32Array(length));
    const { timeMs } = chunk;
    for (let row = 0; row < length; row++) {
      if (timeMs[row] === NO_TIME) part[row] = 0;
      if (part[row] === 0) continue;
      kind[row] = kindAt(row);
      trace[row] = traceAt!(row) === NONE ? requestAt!(row) : traceAt!(row);
      span[row] = spanAt(row);
      instance[row] = instanceAt(row);
      for (let field = 0; field < durations.length; field++) durations[field]![row] = durationsAt[field]!(row);
    }
    return { part, kind, trace, span, instance, durations };
  }
}

/** Findings on one duration under two names would count twice. The later name is the line's own. */
function withoutTwins(durations: Events["durations"]): Events["durations"] {
  return durations.filter(
    ({ ms }, index) =>
      !durations.slice(index + 1).some((other) => ms.every((value, event) => Object.is(value, other.ms[event]))),
  );
}

/** The rows of several selections that have a time, with the index of the selection that each came from. */
export async function readEvents(
  dataset: StoreDataset,
  selections: readonly (readonly ChunkMatches[])[],
  durationFields: readonly string[],
  signal: AbortSignal,
): Promise<{ events: Events; parts: Uint8Array }> {
  const chunks = [...new Set(selections.flat().map(({ chunk }) => chunk))];
  if (chunks[0]?.isOneOfMany) {
    const rows = chunks.reduce((sum, { length }) => sum + length, 0);
    new Room(dataset.store).takeRows(rows, EVENT_BYTES, "look through for suspects");
  }
  const partsOf = new Map<Chunk, Uint8Array>();
  for (const [index, matches] of selections.entries()) {
    for (const { chunk, mask } of matches) {
      const part = partsOf.get(chunk) ?? new Uint8Array(chunk.length);
      for (let row = 0; row < mask.length; row++) if (mask[row]) part[row] = index + 1;
      partsOf.set(chunk, part);
    }
  }
  await dataset.patterns.mine(signal);
  const reader = new EventReader(dataset, durationFields);
  const read = new Map<Chunk, ChunkEvents>();
  for (const [chunk, part] of partsOf) {
    read.set(chunk, reader.read(chunk, part));
    await pace(signal);
  }

  const sets = [...read].map(([chunk, { part }]) => withCount(chunk, part.map(Math.sign)));
  const list = await inTimeOrder(dataset.store, sets).prepared(signal);
  const bySlot = list.slots.map((chunk) => chunk && read.get(chunk));
  const [ids, ms] = [new Uint32Array(list.length), new Float64Array(list.length)];
  let listed = 0;
  for (const page of list.pages()) {
    ids.set(page.ids, listed);
    for (let at = 0; at < page.ids.length; at++) ms[listed++] = page.timeMs[at]! + page.subMsNanos[at]! / 1e6;
  }
  const gather = <Column extends Uint8Array | Int32Array | Float32Array>(
    into: Column,
    from: (chunk: ChunkEvents) => Column,
  ): Column => {
    const columns = bySlot.map((chunk) => chunk && from(chunk));
    for (let event = 0; event < ids.length; event++)
      into[event] = columns[ids[event]! >>> ROW_BITS]![ids[event]! & ROW_MASK]!;
    return into;
  };
  const numbers = (name: "kind" | "trace" | "span" | "instance"): Int32Array =>
    gather<Int32Array>(new Int32Array(ids.length), (chunk) => chunk[name]);
  const { steps, services, stepOfKind } = stepsOf(reader.kinds);
  const traceIds = [...reader.traces.numbers.keys()];
  const events: Events = {
    length: ids.length,
    ms,
    step: numbers("kind").map((kind) => stepOfKind[kind]!),
    trace: numbers("trace"),
    traceCount: traceIds.length,
    span: numbers("span"),
    instance: numbers("instance"),
    durations: withoutTwins(
      durationFields.map((field, index) => ({
        field,
        ms: gather<Float32Array>(new Float32Array(ids.length), (chunk) => chunk.durations[index]!),
      })),
    ),
    steps,
    services,
    traceQuery(traces) {
      const terms = TRACE_FIELDS.flatMap((field, index) => {
        const own = traces.map((trace) => traceIds[trace]!).filter((id) => id[0] === String(index));
        return own.length > 0 ? [`${field} in [${own.map((id) => JSON.stringify(id.slice(1))).join(", ")}]`] : [];
      });
      return terms.length === 1 ? terms[0]! : `(${terms.join(" or ")})`;
    },
  };
  return {
    events,
    parts: gather<Uint8Array>(new Uint8Array(ids.length), (chunk) => chunk.part).map((part) => part - 1),
  };
}
