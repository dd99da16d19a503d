import type { Trace } from "../../../src-worker/model/traces.ts";

const MAX_DIFFERENCES = 3;
/** A leg is named if it differs by this share of the longer trace. */
const NOTABLE_SHARE = 0.05;

/** The spans of `trace` that `other` lacks. Of one service and name, those beyond the other's number count. */
export function unmatchedSpans(trace: Trace, other: Trace): Set<number> {
  const left = new Map<string, number>();
  const add = ({ service, name }: Trace["spans"][number], change: number): number => {
    const key = JSON.stringify([service, name]);
    left.set(key, (left.get(key) ?? 0) + change);
    return left.get(key) ?? 0;
  };
  for (const span of other.spans) add(span, 1);
  return new Set(trace.spans.flatMap((span, index) => (add(span, -1) < 0 ? index : [])));
}

export function describeLeg(from: string, to: string): string {
  return from === to ? `in ${from}` : `${from} → ${to}`;
}

/** Where `trace` spent most more, or less, than `typical`. */
export function timeDifferences(trace: Trace, typical: Trace): { place: string; extraMs: number }[] {
  const extras = new Map<string, number>();
  for (const [{ legs }, sign] of [[trace, 1] as const, [typical, -1] as const]) {
    for (const { from, to, durationMs } of legs) {
      const place = describeLeg(from, to);
      extras.set(place, (extras.get(place) ?? 0) + sign * durationMs);
    }
  }
  const leastMs = NOTABLE_SHARE * Math.max(trace.durationMs, typical.durationMs);
  return [...extras]
    .map(([place, extraMs]) => ({ place, extraMs }))
    .filter(({ extraMs }) => Math.abs(extraMs) > leastMs)
    .sort((a, b) => Math.abs(b.extraMs) - Math.abs(a.extraMs))
    .slice(0, MAX_DIFFERENCES);
}
