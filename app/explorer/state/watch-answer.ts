import type { View } from "../../../src-worker/engine/api.ts";
import { isAbort } from "../../../src-worker/model/errors.ts";
import type { Explorer, ExplorerStore } from "./store.ts";

export type Ask<T> = (view: View, signal: AbortSignal) => Promise<T>;

/** What an answer was the answer to. */
export interface Stamp {
  question: number;
  revision: number;
}

export type Outcome<T> = Stamp & ({ data: T } | { error: unknown });

/** Drawing rows that are about to be replaced takes a core from reading them. */
const LOADING_REST_MS = 400;

/** A paused view holds still, so rows that arrive do not make its answers stale. */
export function revisionOf({ status, pause }: Explorer): number {
  return pause && !status.evicted && status.phase === "following" ? -1 : status.revision;
}

/** A source that is being read again has no rows for a moment. Asking then would blank the screen. */
function awaitsFirstRows({ status }: Explorer): boolean {
  return status.phase === "loading" && status.holdsRows && status.rows === 0;
}

/**
 * Asks now, and again whenever the answer may have changed. A new question aborts the call under way. New rows do
 * not, or a slow answer would never come while they stream in; they are asked about `restMs` after it.
 */
export function watchAnswer<T>(
  store: ExplorerStore,
  ask: Ask<T>,
  restMs: number,
  report: (outcome: Outcome<T>) => void,
): () => void {
  let asked: (Stamp & { view: View }) | null = null;
  let call: AbortController | null = null;
  let rest: ReturnType<typeof setTimeout> | null = null;

  function interrupt(): void {
    call?.abort();
    call = null;
    if (rest !== null) clearTimeout(rest);
    rest = null;
  }

  async function run(view: View, stamp: Stamp): Promise<void> {
    const own = new AbortController();
    call = own;
    asked = { ...stamp, view };
    const outcome = await ask(view, own.signal).then(
      (data) => ({ ...stamp, data }),
      (error: unknown) => ({ ...stamp, error }),
    );
    if (own.signal.aborted) return;
    call = null;
    rest = setTimeout(
      () => {
        rest = null;
        check();
      },
      store.getState().status.phase === "loading" ? Math.max(restMs, LOADING_REST_MS) : restMs,
    );
    // The engine gave the call up itself, as it does when it opens something else.
    if ("error" in outcome && isAbort(outcome.error)) asked = null;
    else report(outcome);
  }

  function check(): void {
    const explorer = store.getState();
    const { view, question, opening, status } = explorer;
    if (!view || opening) {
      interrupt();
      asked = null;
      return;
    }
    if (asked && asked.question !== question) interrupt();
    const revision = revisionOf(explorer);
    const isAsked = asked?.question === question && asked.revision === revision && asked.view === view;
    const moreWillCome = status.phase === "loading" || status.phase === "following" || asked === null;
    if (isAsked || call || (rest !== null && moreWillCome) || awaitsFirstRows(explorer)) return;
    interrupt();
    void run(view, { question, revision });
  }

  const unsubscribe = store.subscribe(check);
  check();
  return () => {
    unsubscribe();
    interrupt();
  };
}
