/** One kind of line in one service: a call site where the log names it, and otherwise a pattern, at one level. */
export interface Step {
  service: number;
  grade: "plain" | "warning" | "error";
  /** The pattern, for people. */
  text: string;
  /** The query that selects its rows. */
  query: string;
  /** One of its lines, whole. */
  sample: string;
}

export interface Service {
  name: string;
  /** The query that selects its rows. */
  query: string;
}

export const NONE = -1;

/** Rows reduced to what tells one kind of behaviour from another, as parallel arrays, oldest first. */
export interface Events {
  length: number;
  ms: Float64Array;
  step: Int32Array;
  /** Numbered from 0 to `traceCount`, or `NONE`. */
  trace: Int32Array;
  /** A trace may have no event. */
  traceCount: number;
  /** Equal within a trace for the lines of one span. Where it is `NONE`, a service's lines count as one span. */
  span: Int32Array;
  /** Equal for the lines of one pod, container or process, or `NONE`. */
  instance: Int32Array;
  /** Fields that say how long work took, with NaN where a row has none. */
  durations: { field: string; ms: Float32Array }[];
  steps: Step[];
  services: Service[];
  /** The query that selects these traces. */
  traceQuery(traces: readonly number[]): string;
}

export const BASELINE = 0;
export const INCIDENT = 1;
export const NEITHER = 2;

/** Which events are compared with which. */
export interface Sides {
  /** `BASELINE`, `INCIDENT` or `NEITHER` for each event. */
  of: Uint8Array;
  /** The start and end of the baseline, then of the incident. */
  windows: [Window, Window];
}

export type Window = [fromMs: number, toMs: number];

export function serviceAt({ steps, step }: Events, event: number): number {
  return steps[step[event]!]!.service;
}

/** The lines of each trace, in order. Places are indexes into `events`. */
export interface Flows {
  /** The events that have a trace, one trace after another. */
  events: Int32Array;
  /** Trace `t` has the places from `starts[t]` up to `starts[t + 1]`. */
  starts: Int32Array;
  /** By event: its place, or `NONE`. */
  placeOf: Int32Array;
  /** By place: the place of the next line of its span that is another step, or `NONE`. */
  nextInSpan: Int32Array;
  /** By place: the place of its span's first line. */
  spanStart: Int32Array;
}

/** Up to this many lines, looking through a trace is quicker than a map. */
const SHORT_TRACE = 48;

export function flowsOf(all: Events): Flows {
  const { length, trace, traceCount, span, step } = all;
  const starts = new Int32Array(traceCount + 1);
  for (let event = 0; event < length; event++) if (trace[event] !== NONE) starts[trace[event]! + 1]!++;
  for (let index = 0; index < traceCount; index++) starts[index + 1]! += starts[index]!;
  const events = new Int32Array(starts[traceCount]!);
  const placeOf = new Int32Array(length).fill(NONE);
  const filled = starts.slice();
  for (let event = 0; event < length; event++) {
    if (trace[event] === NONE) continue;
    placeOf[event] = filled[trace[event]!]!++;
    events[placeOf[event]!] = event;
  }

  const nextInSpan = new Int32Array(events.length).fill(NONE);
  const spanStart = new Int32Array(events.length);
  const firstPlaces = new Map<number, number>();
  const spans = new Float64Array(events.length);
  // A span id that is passed on unchanged still means another piece of work in another service.
  for (let place = 0; place < events.length; place++)
    spans[place] = (span[events[place]!]! + 1) * all.services.length + serviceAt(all, events[place]!);
  /** By the place of a span's first line: its line that was met last. */
  const latest = new Int32Array(events.length).fill(NONE);
  for (let index = 0; index < traceCount; index++) {
    const from = starts[index]!;
    const to = starts[index + 1]!;
    const isLong = to - from > SHORT_TRACE;
    if (isLong) firstPlaces.clear();
    for (let place = from; place < to; place++) {
      let first = isLong ? (firstPlaces.get(spans[place]!) ?? place) : from;
      while (spans[first] !== spans[place]) first++;
      if (isLong) firstPlaces.set(spans[place]!, first);
      spanStart[place] = first;
    }
    for (let place = to - 1; place >= from; place--) {
      const next = latest[spanStart[place]!]!;
      // Loops, and collectors that deliver a line twice, repeat a step without changing the way that work takes.
      const repeats = next !== NONE && step[events[next]!] === step[events[place]!];
      nextInSpan[place] = repeats ? nextInSpan[next]! : next;
      latest[spanStart[place]!] = place;
    }
  }
  return { events, starts, placeOf, nextInSpan, spanStart };
}
