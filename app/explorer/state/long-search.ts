import type { Engine, View } from "../../../src-worker/engine/api.ts";
import type { SearchStep } from "../../../src-worker/model/dataset.ts";
import type { ExplorerStore } from "./store.ts";

/**
 * Runs the view's search ahead of the questions about it. If it is long, the view is narrowed to the rows that it has
 * reached, so that every part of the screen answers at once and agrees. It halts while the store's `search` is
 * cancelled. Returns how to end it.
 */
export function searchInSteps(store: ExplorerStore, engine: Engine, view: View): () => void {
  let running: AbortController | null = null;

  function show(step: SearchStep | null): void {
    const { view: shown, search, question } = store.getState();
    if (!shown || (!step && !search)) return;
    store.setState({
      view: { ...shown, searched: step?.searched },
      search: step && { ...step, isCancelled: false },
      // The calls under way wait for the whole search at first, and are about too few rows at the end.
      question: step && search ? question : question + 1,
    });
  }

  async function run(): Promise<void> {
    const own = new AbortController();
    running = own;
    let hasEnded = false;
    const onStep = (step: SearchStep): void => {
      const isNews = step.share > (store.getState().search?.share ?? 0);
      if (isNews && !hasEnded && !own.signal.aborted) show(step);
    };
    // The questions about the view meet the same fault, and show it.
    await engine.search(view, onStep, own.signal).catch(() => undefined);
    hasEnded = true;
    if (!own.signal.aborted) show(null);
  }

  const unsubscribe = store.subscribe(({ search }) => {
    if (search?.isCancelled) running?.abort();
    else if (search && running?.signal.aborted) void run();
  });
  void run();
  return () => {
    unsubscribe();
    running?.abort();
  };
}
