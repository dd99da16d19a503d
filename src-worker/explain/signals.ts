import { select } from "../aggregate/spread.ts";
import { type Events, type Flows, NONE, serviceAt } from "./events.ts";

/**
 * Everything that could change, as series of observations that know nothing of when the incident began. The onset is
 * the time that splits them best, and a finding is one that differs between the two sides.
 */

/** How often something happens. A trace is one trial however many lines it has; a line without a trace is its own. */
export interface Share {
  type: /** In its span, `step` is followed by `other`, or by nothing if that is `NONE`. */
    | "turn"
    /** A trace has `step` but lacks `other`, which another service usually writes right before or after it. */
    | "missing"
    /** Of a service's work, the part that writes `step`. */
    | "line"
    /** Of all lines, those of a service that has no traces. */
    | "voice";
  service: number;
  step: number;
  other: number;
  /** Events. Both lists may be in any order. */
  trials: number[];
  hits: number[];
  /** Of `missing`: the traces that have `other`. */
  present?: number[];
  /** Whether trials are traces, and so independent of each other. Lines come in bursts. */
  traced: boolean;
}

/** How long something takes: the way from a line of `service` to one of `other`, or the duration in `field`. */
export interface Timing {
  service: number;
  other: number;
  field: string | null;
  /** The event that ends each observation. A trace gives one, the mean of its own. */
  events: number[];
  /** The logarithm of the time over what is quick for those steps, so that unlike steps can be pooled. */
  excess: number[];
  ms: number[];
}

export interface Signals {
  shares: Share[];
  timings: Timing[];
}

/** Clocks and schedulers blur anything shorter. */
const TIMING_FLOOR_MS = 1;
const QUICK_QUANTILE = 0.25;
const MIN_OBSERVATIONS = 3;
/** Concurrent calls give a step many neighbours, of which the commonest stand for the rest. */
const MAX_NEIGHBOURS = 4;
/** A trace that ends this near the end of the rows, as a share of traces last, may have been cut off there. */
const OPEN_TRACE_QUANTILE = 0.95;

export function quantile(values: ArrayLike<number>, share: number): number {
  return Float64Array.from(values).sort()[Math.floor(share * values.length)] ?? Number.NaN;
}

function entryOf<T>(map: Map<number, T>, key: number, create: () => T): T {
  let entry = map.get(key);
  if (entry === undefined) {
    entry = create();
    map.set(key, entry);
  }
  return entry;
}

/** Adds an event to a list that is filled one trace after another, unless its trace is there already. */
function addOnce(list: number[], event: number, { trace }: Events): void {
  if (list.length === 0 || trace[list[list.length - 1]!] !== trace[event]) list.push(event);
}

/** The first and last place of each trace that the ends of the rows cannot have cut. */
function wholeTraces({ ms, length }: Events, { events, starts }: Flows): [from: number, to: number][] {
  const traces = Array.from({ length: starts.length - 1 }, (_, trace): [number, number] => [
    starts[trace]!,
    starts[trace + 1]!,
  ]).filter(([from, to]) => from < to);
  const ends = traces.map(([from, to]) => [ms[events[from]!]!, ms[events[to - 1]!]!] as const);
  const usualMs = quantile(
    ends.map(([first, last]) => last - first),
    OPEN_TRACE_QUANTILE,
  );
  const marginMs = Math.min(usualMs, (ms[length - 1]! - ms[0]!) / 10);
  return traces.filter(
    (_, trace) => ends[trace]![0] >= ms[0]! + marginMs && ends[trace]![1] <= ms[length - 1]! - marginMs,
  );
}

function flowShares(all: Events, flows: Flows): Share[] {
  const { step, steps } = all;
  const { events, nextInSpan, spanStart } = flows;
  // Who calls a service is a matter of traffic, so a line is not expected to have its caller's.
  const calls = (outer: number, inner: number): boolean =>
    spanStart[outer]! < spanStart[inner]! && (outer > inner || nextInSpan[outer] !== NONE);
  const traces = wholeTraces(all, flows);
  const trials = steps.map((): number[] => []);
  const turns = steps.map(() => new Map<number, number[]>());
  const neighbours = steps.map(() => new Map<number, number>());
  const meet = (one: number, other: number): unknown =>
    neighbours[one]!.set(other, (neighbours[one]!.get(other) ?? 0) + 1);
  for (const [from, to] of traces) {
    for (let place = from; place < to; place++) {
      const event = events[place]!;
      const own = step[event]!;
      const next = nextInSpan[place] === NONE ? NONE : step[events[nextInSpan[place]!]!]!;
      addOnce(trials[own]!, event, all);
      addOnce(
        entryOf(turns[own]!, next, () => []),
        event,
        all,
      );
      const before = place > from ? step[events[place - 1]!]! : own;
      if (steps[before]!.service === steps[own]!.service) continue;
      if (!calls(place, place - 1)) meet(before, own);
      if (!calls(place - 1, place)) meet(own, before);
    }
  }

  const missing = neighbours.map((counts) =>
    [...counts]
      .filter(([other, count]) => count >= MIN_OBSERVATIONS && steps[other]!.grade === "plain")
      .sort(([, a], [, b]) => b - a)
      .slice(0, MAX_NEIGHBOURS)
      .map(([other]) => ({ other, hits: [] as number[] })),
  );
  const lastSeenIn = new Int32Array(steps.length).fill(NONE);
  for (const [from, to] of traces) {
    for (let place = from; place < to; place++) lastSeenIn[step[events[place]!]!] = from;
    for (let place = from; place < to; place++) {
      for (const { other, hits } of missing[step[events[place]!]!]!) {
        if (lastSeenIn[other] !== from) addOnce(hits, events[place]!, all);
      }
    }
  }
  return steps.flatMap(({ service }, own) => {
    const common = { step: own, trials: trials[own]!, traced: true };
    return [
      ...[...turns[own]!].map(([other, hits]): Share => ({ ...common, type: "turn", service, other, hits })),
      ...missing[own]!.map(
        ({ other, hits }): Share => ({
          ...common,
          type: "missing",
          present: trials[other],
          service: steps[other]!.service,
          other,
          hits,
        }),
      ),
    ];
  });
}

function lineShares(all: Events, flows: Flows): Share[] {
  const { steps, services, step, trace, length } = all;
  const tally = () => ({ work: services.map((): number[] => []), hits: steps.map((): number[] => []) });
  const [traced, loose] = [tally(), tally()];
  for (const event of flows.events) {
    addOnce(traced.work[serviceAt(all, event)]!, event, all);
    addOnce(traced.hits[step[event]!]!, event, all);
  }
  const linesOf = services.map((): number[] => []);
  for (let event = 0; event < length; event++) {
    linesOf[serviceAt(all, event)]!.push(event);
    if (trace[event] !== NONE) continue;
    loose.work[serviceAt(all, event)]!.push(event);
    loose.hits[step[event]!]!.push(event);
  }
  let everything: number[] | undefined;
  const everyEvent = (): number[] => {
    everything ??= Array.from({ length }, (_, event) => event);
    return everything;
  };
  const lines = steps.flatMap(({ service }, own): Share[] => {
    const common = { type: "line", service, step: own, other: NONE } as const;
    return [
      { ...common, trials: traced.work[service]!, hits: traced.hits[own]!, traced: true },
      { ...common, trials: linesOf[service]!, hits: loose.hits[own]!, traced: false },
    ];
  });
  const voices = linesOf.flatMap((hits, service): Share[] =>
    loose.work[service]!.length * 2 > hits.length
      ? [{ type: "voice", service, step: NONE, other: NONE, trials: everyEvent(), hits, traced: false }]
      : [],
  );
  return [...lines, ...voices];
}

/** Observations of single steps, or of pairs of them, in the order in which they are to be pooled. */
class Observations {
  private length = 0;
  private readonly events: Int32Array;
  private readonly ms: Float64Array;
  private readonly kindOf: Int32Array;
  private readonly kinds: { count: number; pool: Timing }[] = [];
  private readonly kindByKey = new Map<number, number>();

  constructor(
    most: number,
    private readonly poolOf: (event: number, before: number) => Timing,
  ) {
    this.events = new Int32Array(most);
    this.ms = new Float64Array(most);
    this.kindOf = new Int32Array(most);
  }

  add(event: number, before: number, ms: number, key: number): void {
    let kind = this.kindByKey.get(key);
    if (kind === undefined) {
      kind = this.kinds.push({ count: 0, pool: this.poolOf(event, before) }) - 1;
      this.kindByKey.set(key, kind);
    }
    this.kinds[kind]!.count++;
    this.kindOf[this.length] = kind;
    this.events[this.length] = event;
    this.ms[this.length++] = ms;
  }

  pool({ trace }: Events): void {
    const { length, events, kindOf, kinds } = this;
    const scale = (ms: number): number => Math.log(ms + TIMING_FLOOR_MS);
    const quick = this.quickMs().map(scale);
    const tallies = new Map(kinds.map(({ pool }) => [pool, { inTrace: 0 }]));
    const tallyOf = kinds.map(({ pool }) => tallies.get(pool)!);
    for (let index = 0; index < length; index++) {
      const kind = kindOf[index]!;
      const { count, pool } = kinds[kind]!;
      if (count < MIN_OBSERVATIONS) continue;
      const event = events[index]!;
      const ms = this.ms[index]!;
      const excess = scale(ms) - quick[kind]!;
      const last = pool.events.length - 1;
      if (last >= 0 && trace[event] !== NONE && trace[pool.events[last]!] === trace[event]) {
        const inTrace = ++tallyOf[kind]!.inTrace;
        pool.excess[last]! += (excess - pool.excess[last]!) / inTrace;
        pool.ms[last]! += (ms - pool.ms[last]!) / inTrace;
      } else {
        tallyOf[kind]!.inTrace = 1;
        pool.events.push(event);
        pool.excess.push(excess);
        pool.ms.push(ms);
      }
    }
  }

  /** By kind. */
  private quickMs(): number[] {
    const { length, ms, kindOf, kinds } = this;
    const ends = new Int32Array(kinds.length + 1);
    for (const [kind, { count }] of kinds.entries()) ends[kind + 1] = ends[kind]! + count;
    const byKind = new Float64Array(length);
    for (let index = 0; index < length; index++) byKind[ends[kindOf[index]!]!++] = ms[index]!;
    return kinds.map(({ count }, kind) =>
      select(byKind.subarray(ends[kind]! - count, ends[kind]), Math.floor(QUICK_QUANTILE * count)),
    );
  }
}

function timingsOf(all: Events, flows: Flows): Timing[] {
  const { ms, step, steps, trace, services, length } = all;
  const timings: Timing[] = [];
  const pools = (field: string | null): ((service: number, other: number) => Timing) => {
    const known = new Map<number, Timing>();
    return (service, other) =>
      entryOf(known, service * services.length + other, () => {
        timings.push({ service, other, field, events: [], excess: [], ms: [] });
        return timings.at(-1)!;
      });
  };

  const gapPool = pools(null);
  const gaps = new Observations(length, (event, before) => gapPool(serviceAt(all, before), serviceAt(all, event)));
  for (let place = 1; place < flows.events.length; place++) {
    const before = flows.events[place - 1]!;
    const event = flows.events[place]!;
    if (trace[before] !== trace[event] || step[before] === step[event]) continue;
    gaps.add(event, before, ms[event]! - ms[before]!, step[before]! * steps.length + step[event]!);
  }
  gaps.pool(all);

  for (const { field, ms: took } of all.durations) {
    const pool = pools(field);
    const stated = new Observations(length, (event) => pool(serviceAt(all, event), serviceAt(all, event)));
    const add = (event: number): void => {
      if (!(took[event]! >= 0)) return;
      stated.add(event, event, took[event]!, step[event]!);
    };
    for (const event of flows.events) add(event);
    for (let event = 0; event < length; event++) if (trace[event] === NONE) add(event);
    stated.pool(all);
  }
  return timings;
}

export async function signalsOf(all: Events, flows: Flows, breathe: () => Promise<void> | void): Promise<Signals> {
  const shares = flowShares(all, flows);
  await breathe();
  shares.push(...lineShares(all, flows));
  await breathe();
  return {
    shares: shares.filter(({ hits, trials }) => hits.length >= MIN_OBSERVATIONS && hits.length < trials.length),
    timings: timingsOf(all, flows).filter(({ events }) => events.length >= 2 * MIN_OBSERVATIONS),
  };
}
