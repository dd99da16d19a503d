import { isAbort } from "../../../src-worker/model/errors.ts";
import { engine } from "../../engine/client.ts";
import type { ExplorerStore } from "../state/store.ts";

const REST_MS = 500;

/**
 * Counts the matches that arrive from now on, until the signal aborts. It adds up each arrival, since the total also
 * falls as old rows go. The engine's messages drive it, because a browser slows a hidden tab's timers to one a minute.
 */
export function countUnseen(store: ExplorerStore, report: (count: number) => void, signal: AbortSignal): void {
  let counted = store.getState().status.mark;
  let unseen = 0;
  let isCounting = false;
  let countedAtMs = Number.NEGATIVE_INFINITY;
  let timer: ReturnType<typeof setTimeout> | undefined;

  async function count(): Promise<void> {
    const { view, status, opening } = store.getState();
    if (isCounting || signal.aborted || !view || opening) return;
    // What is still being loaded is history, and a new reading numbers its rows anew.
    if (status.phase === "loading" || status.mark < counted) counted = status.mark;
    if (status.mark === counted) return;
    clearTimeout(timer);
    if (performance.now() - countedAtMs < REST_MS) {
      timer = setTimeout(count, REST_MS);
      return;
    }
    isCounting = true;
    try {
      const [before = 0, after = 0] = await Promise.all(
        [counted, status.mark].map((asOf) => engine.count({ ...view, asOf }, signal)),
      );
      counted = status.mark;
      unseen += Math.max(0, after - before);
      if (after > before && !signal.aborted) report(unseen);
    } catch (error) {
      // A source that fails says so in the status bar, and these rows are counted with the next.
      if (!isAbort(error)) return;
    } finally {
      isCounting = false;
      countedAtMs = performance.now();
    }
    void count();
  }

  signal.addEventListener("abort", store.subscribe(count));
}
