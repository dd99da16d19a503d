import { useEffect, useRef } from "react";
import { can } from "../../../src-worker/model/kinds/kinds.ts";
import { joinNanos, UNIT_MS } from "../../../src-worker/model/time.ts";
import { useExplorer, useExplorerStore } from "../state/context.ts";
import { endsNow } from "../state/explorer-state.ts";
import type { Explorer } from "../state/store.ts";

export type Side = "before" | "after";

/**
 * How far past the range each try reads, and up to how many loaded rows it is made unasked, since it reads them all
 * again. After the last, everything is read.
 */
const TRIES = [
  { byMs: 5 * UNIT_MS.m, unaskedUpTo: 500_000 },
  { byMs: UNIT_MS.h, unaskedUpTo: 50_000 },
  { byMs: UNIT_MS.d, unaskedUpTo: 20_000 },
];
const LAST_UNASKED_UP_TO = 10_000;

export interface WiderReading {
  isReading: boolean;
  /** Whether the source may have rows on that side which were not read. */
  hasUnread: Record<Side, boolean>;
  readFurther(side: Side): void;
  /** The same, where it is cheap and loses nothing. */
  readFurtherIfCheap(side: Side): void;
}

function hasUnread({ source, input, status, view, beyond }: Explorer, side: Side): boolean {
  const readsRange = status.holdsRows && input.type !== "snapshot" && !can(source, "ignoresRange");
  if (!readsRange || !view) return false;
  const { from, to } = beyond ?? view.range;
  return side === "before" ? from !== null : to !== null && to <= joinNanos(Date.now());
}

/** Has more than the view's range read, for as long as the component is there. The matches stay as they are. */
export function useWiderReading(): WiderReading {
  const store = useExplorerStore();
  const progress = useRef({ before: 0, after: 0, reachedNow: false }).current;
  useEffect(() => () => store.setState({ beyond: null }), [store]);

  function readFurther(side: Side): void {
    const { view, beyond } = store.getState();
    if (!view) return;
    const { from, to } = view.range;
    const byMs = TRIES[progress[side]++]?.byMs;
    const now = joinNanos(Date.now());
    const start = from === null || byMs === undefined ? null : from - joinNanos(byMs);
    // A reading that ended in the future would later pass for one that has the rows up to then.
    const end = to !== null && byMs !== undefined && to + joinNanos(byMs) < now ? to + joinNanos(byMs) : now;
    progress.reachedNow ||= side === "after" && end === now;
    store.setState({ beyond: { ...(beyond ?? view.range), ...(side === "before" ? { from: start } : { to: end }) } });
  }

  function readFurtherIfCheap(side: Side): void {
    const explorer = store.getState();
    const { status, state } = explorer;
    // A tail may hold rows that its source has lost since, and there is always a later present.
    const mustAsk = status.phase !== "ready" || (side === "after" && (progress.reachedNow || endsNow(state)));
    const isCheap = !status.evicted && status.rows <= (TRIES[progress[side]]?.unaskedUpTo ?? LAST_UNASKED_UP_TO);
    if (hasUnread(explorer, side) && isCheap && !mustAsk) readFurther(side);
  }

  return {
    isReading: useExplorer(({ beyond, opening, status }) => beyond !== null && (opening || status.phase === "loading")),
    hasUnread: {
      before: useExplorer((explorer) => hasUnread(explorer, "before")),
      after: useExplorer((explorer) => hasUnread(explorer, "after")),
    },
    readFurther,
    readFurtherIfCheap,
  };
}
