import { countOf } from "../model/count-of.ts";
import { isErrorLevel } from "../model/levels.ts";
import { formatNanos } from "../model/time.ts";
import type { Trace, TraceGap } from "../model/traces.ts";
import { byRank, Heads, type Piece } from "./pieces.ts";

const MAX_GAPS = 20;
const MIN_GAP_MS = 5;
/** A gap is long if it takes this share of the trace, or the smaller share and many times the trace's usual step. */
const LONG_GAP = { share: 0.25, smallerShare: 0.02, steps: 50 };
/** A duration accounts for a gap that fills this much of it. */
const ACCOUNTED_SHARE = 0.9;
/** A line is written a little after the work that it times, so a start worked out from it may be late by this share. */
const LATE_SHARE = 0.05;

interface Stretch {
  from: number;
  to: number;
}

/** A piece on the trace's own clock. `to` is when a line was written, or when a span ended. */
type Placed = Piece & Stretch;

interface Node extends Stretch {
  /** The recorded span, or else the line that names the work best. */
  head: Placed;
  lines: Placed[];
  parent?: Node;
  children: Node[];
  index: number;
  depth: number;
}

const lengthOf = ({ from, to }: Stretch): number => to - from;
const byStart = (a: Stretch, b: Stretch): number => a.from - b.from || b.to - a.to;
const toNanosecond = (ms: number): number => Math.round(ms * 1e6) / 1e6;

function nodeOf(head: Placed): Node {
  return { head, from: head.from, to: head.to, lines: [], children: [], index: 0, depth: 0 };
}

/** The spans in order of their start, each with its lines. */
function gather(pieces: readonly Placed[]): Node[] {
  // A span id that is passed on unchanged still means another piece of work in another service.
  const keyOf = ({ service, spanId }: Piece): string => `${spanId} ${service}`;
  // A collector may deliver a span twice.
  const spans = new Map(pieces.filter(({ isSpan }) => isSpan).map((span) => [`${keyOf(span)} ${span.time}`, span]));
  const recorded = [...spans.values()].map(nodeOf).sort(byStart);
  const byKey = new Map(recorded.map((node) => [keyOf(node.head), node]));
  const byId = new Map(recorded.map((node) => [node.head.spanId, node]));
  const inferred = new Map<string, Node>();
  for (const line of pieces.filter(({ isSpan }) => !isSpan)) {
    const own = line.spanId
      ? (byKey.get(keyOf(line)) ?? byId.get(line.spanId))
      : recorded.findLast((node) => node.head.service === line.service && node.from <= line.to && line.to <= node.to);
    const node = own ?? inferred.get(keyOf(line)) ?? nodeOf(line);
    node.lines.push(line);
    if (own) continue;
    inferred.set(keyOf(line), node);
    node.from = Math.min(node.from, line.from);
    node.to = Math.max(node.to, line.to);
    if (byRank(line, node.head) < 0) node.head = line;
  }
  return [...recorded, ...inferred.values()].sort(byStart);
}

function holds(outer: Node, inner: Node): boolean {
  const slack = outer.lines.some((line) => line.durationMs > 0) ? LATE_SHARE * lengthOf(outer) : 0;
  return (
    lengthOf(outer) > lengthOf(inner) &&
    outer.from - slack <= inner.from &&
    inner.from < outer.to &&
    inner.to <= outer.to
  );
}

function adopt(parent: Node | undefined, child: Node): boolean {
  for (let above = parent; above; above = above.parent) if (above === child) return false;
  child.parent = parent;
  return parent !== undefined;
}

/** Gives each span its parent. Returns how many recorded spans name one that is not there. */
function link(nodes: readonly Node[], root: Node): number {
  const byId = new Map(nodes.toReversed().map((node) => [node.head.spanId, node]));
  let orphans = 0;
  for (const node of nodes) {
    const parentId = node.head.isSpan ? node.head.parentId : node.lines.find((line) => line.parentId)?.parentId;
    if (parentId && !adopt(byId.get(parentId), node) && node.head.isSpan) orphans++;
  }
  const shortestFirst = nodes.toSorted((a, b) => lengthOf(a) - lengthOf(b));
  for (const [place, node] of nodes.entries()) {
    if (node.parent || node.head.isSpan || node === root) continue;
    // A caller often writes nothing after its last call, so one that was merely under way will do.
    const callers = [
      shortestFirst.find((other) => holds(other, node)),
      nodes.findLast((other, at) => at < place && other.to > node.from),
      root,
    ];
    callers.some((caller) => adopt(caller, node));
  }
  return orphans;
}

/** Numbers the spans so that each is followed by its descendants. A chain may be deeper than the call stack. */
function depthFirst(nodes: readonly Node[]): Node[] {
  for (const node of nodes) node.parent?.children.push(node);
  const ordered: Node[] = [];
  const waiting = nodes.filter(({ parent }) => !parent).reverse();
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    node.index = ordered.push(node) - 1;
    node.depth = node.parent ? node.parent.depth + 1 : 0;
    waiting.push(...node.children.toReversed());
  }
  return ordered;
}

/** The stretches between one sign of life and the next: a line, or the start or end of a span. */
function stepsOf(nodes: readonly Node[]): TraceGap[] {
  const signs = nodes
    .flatMap(({ index, from, to, lines }) =>
      [from, ...lines.map((line) => line.to), to].map((at, place) => ({ at, index, isBareStart: place === 0 })),
    )
    .sort((a, b) => a.at - b.at);
  return signs.slice(1).flatMap(({ at, index }, place) => {
    const before = signs[place]!;
    const durationMs = toNanosecond(at - before.at);
    if (durationMs <= 0) return [];
    // After a line the work may be anywhere. After a bare start, it is in the innermost span that has begun.
    const within = before.isBareStart ? nodes.findLast(({ from, to }) => from <= before.at && at <= to) : undefined;
    return [{ startMs: before.at, durationMs, from: within?.index ?? before.index, to: within?.index ?? index }];
  });
}

function longGaps(steps: readonly TraceGap[], pieces: readonly Placed[], totalMs: number): TraceGap[] {
  const longest = steps.toSorted((a, b) => b.durationMs - a.durationMs);
  const usualMs = longest[longest.length >> 1]?.durationMs ?? 0;
  const { share, smallerShare, steps: times } = LONG_GAP;
  const leastMs = Math.max(MIN_GAP_MS, Math.min(share * totalMs, Math.max(smallerShare * totalMs, times * usualMs)));
  const isAccounted = ({ startMs, durationMs }: TraceGap): boolean =>
    pieces.some((piece) => {
      const shared = Math.min(piece.to, startMs + durationMs) - Math.max(piece.from, startMs);
      return shared >= ACCOUNTED_SHARE * Math.max(lengthOf(piece), durationMs) && !isWaiting(piece, pieces);
    });
  return longest.filter((step) => step.durationMs >= leastMs && !isAccounted(step)).slice(0, MAX_GAPS);
}

/** The duration of a span that calls others says nothing of what it did between the calls. */
function isWaiting({ isSpan, spanId }: Placed, pieces: readonly Placed[]): boolean {
  return isSpan && pieces.some(({ parentId }) => parentId === spanId);
}

function legsOf(steps: readonly TraceGap[], nodes: readonly Node[]): Trace["legs"] {
  const legs = new Map<string, Trace["legs"][number]>();
  for (const step of steps) {
    const [from, to] = [nodes[step.from]!.head.service, nodes[step.to]!.head.service];
    const key = JSON.stringify([from, to]);
    legs.set(key, { from, to, durationMs: toNanosecond((legs.get(key)?.durationMs ?? 0) + step.durationMs) });
  }
  return [...legs.values()].sort((a, b) => b.durationMs - a.durationMs);
}

/** Builds a trace from at least one piece. */
export function waterfallOf(pieces: readonly Piece[]): Omit<Trace, "id" | "query"> {
  const nanosOf = (piece: Piece): bigint => BigInt(Math.round(piece.durationMs * 1e6));
  const startOf = (piece: Piece): bigint => (piece.isSpan ? piece.time : piece.time - nanosOf(piece));
  const start = pieces.map(startOf).sort((a, b) => Number(a - b))[0]!;
  const placed = pieces
    .map((piece) => {
      const from = startOf(piece) - start;
      return { ...piece, from: Number(from) / 1e6, to: Number(from + nanosOf(piece)) / 1e6 };
    })
    .sort((a, b) => a.to - b.to);
  const gathered = gather(placed);
  const heads = new Heads(placed[0]!);
  for (const piece of placed) heads.add(piece);
  const { head } = heads;
  const root = gathered.find((node) => node.head === head || node.lines.includes(head)) ?? gathered[0]!;
  const orphans = link(gathered, root);
  const nodes = depthFirst(gathered);
  const spanOf = new Map(nodes.flatMap(({ index, head, lines }) => [head, ...lines].map((piece) => [piece, index])));
  const lines = placed.filter(({ isSpan }) => !isSpan);
  // A failure travels up, so of the spans that failed the first to end is the one where it began.
  const error = placed
    .filter((piece) => isErrorLevel(piece.severity) && spanOf.has(piece))
    .sort((a, b) => a.to - b.to || nodes[spanOf.get(b)!]!.depth - nodes[spanOf.get(a)!]!.depth)[0];
  const durationMs = placed.at(-1)!.to;
  const steps = stepsOf(nodes);
  return {
    service: head.service,
    name: head.name,
    basis: head.isSpan ? "spans" : lines.some(({ spanId }) => spanId) ? "span ids" : "services",
    start: formatNanos(start),
    durationMs,
    spans: nodes.map((node) => ({
      id: node.head.spanId,
      parent: node.parent?.index ?? null,
      depth: node.depth,
      service: node.head.service,
      name: node.head.name,
      startMs: node.from,
      durationMs: toNanosecond(lengthOf(node)),
      inferred: !node.head.isSpan,
      failed: [node.head, ...node.lines].some(({ severity }) => isErrorLevel(severity)),
      attributes: node.head.attributes,
    })),
    lines: lines.map((line) => {
      const { ref, to, severity, message } = line;
      return { ref, atMs: to, span: spanOf.get(line)!, severity, message };
    }),
    gaps: longGaps(steps, placed, durationMs),
    legs: legsOf(steps, nodes),
    firstError: error
      ? {
          span: spanOf.get(error)!,
          line: error.isSpan ? null : lines.indexOf(error),
          atMs: error.to,
          message: error.message,
        }
      : null,
    remarks: orphans > 0 ? [`The parent is missing for ${countOf(orphans, "span")}, shown at the top level.`] : [],
  };
}
