import { useId, useLayoutEffect, useState } from "react";
import { useExplorer, useExplorerStore } from "./context.ts";
import { type Ask, revisionOf, type Stamp, watchAnswer } from "./watch-answer.ts";

/** The rest between answers while rows stream in: short for what the eye follows, long for what costs the engine. */
export const REST_MS = { rows: 80, chart: 250, tool: 1000 } as const;

export interface Answer<T> {
  /** The latest good answer. It stays while a newer one is on its way, so that the screen never blanks. */
  data: T | undefined;
  /** Why the latest call failed. */
  error: unknown;
  /** Whether this answers the present question, though perhaps from before the latest rows. */
  fresh: boolean;
}

type Held<T> = Stamp & { ask: Ask<T> | null; data?: T; error?: unknown };

/** Keeps the explorer's root from being marked as settled for as long as `unsettled` holds. */
export function useUnsettled(unsettled: boolean): void {
  const store = useExplorerStore();
  const id = useId();
  useLayoutEffect(() => {
    if (!unsettled) return;
    store.setState((explorer) => ({ unsettled: [...explorer.unsettled, id] }));
    return () => store.setState((explorer) => ({ unsettled: explorer.unsettled.filter((other) => other !== id) }));
  }, [store, id, unsettled]);
}

/** The engine's answer about the current view. `ask` must be memoised: a new function is a new question. */
export function useAnswer<T>(ask: Ask<T> | null, restMs: number): Answer<T> {
  const store = useExplorerStore();
  const [held, setHeld] = useState<Held<T>>({ ask: null, question: -1, revision: -1 });
  useLayoutEffect(() => {
    if (!ask) return;
    return watchAnswer(store, ask, restMs, (outcome) => setHeld((old) => ({ data: old.data, ...outcome, ask })));
  }, [store, ask, restMs]);

  const fresh = useExplorer(({ question, opening }) => held.ask === ask && held.question === question && !opening);
  // A followed source never stops changing, so there the present question is enough.
  const behind = useExplorer(
    (explorer) => explorer.status.phase !== "following" && held.revision !== revisionOf(explorer),
  );
  useUnsettled(ask !== null && (!fresh || behind));
  return { data: held.data, error: held.ask === ask ? held.error : undefined, fresh };
}
