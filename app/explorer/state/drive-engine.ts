import type { Engine, OpenRequest, Sampling, View } from "../../../src-worker/engine/api.ts";
import { parsePlan } from "../../../src-worker/language/stages/parse-plan.ts";
import { can } from "../../../src-worker/model/kinds/kinds.ts";
import { parseClockRules, withClocks } from "../../../src-worker/model/source/clocks.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { joinNanos, parseDurationMs, resolveRange, type TimeRange, UNBOUNDED } from "../../../src-worker/model/time.ts";
import { baselineReachMs } from "./baseline.ts";
import { type ExplorerState, isLive, pinnedNow } from "./explorer-state.ts";
import { searchInSteps } from "./long-search.ts";
import type { Explorer, ExplorerStore } from "./store.ts";

/** How often a live view's relative start moves on. Each move makes the engine select its rows anew. */
const LIVE_CLOCK_MS = 5000;

function rangeAt(state: ExplorerState, nowMs: number): TimeRange {
  return resolveRange(state.from, isLive(state) ? UNBOUNDED : state.to, { nowMs, timeZone: state.timeZone });
}

function covering(a: TimeRange, b: TimeRange): TimeRange {
  const startsFirst = a.from === null || (b.from !== null && a.from < b.from);
  const endsLast = a.to === null || (b.to !== null && a.to > b.to);
  return { from: (startsFirst ? a : b).from, to: (endsLast ? a : b).to };
}

function rangeToRead({ state, beyond }: Explorer, nowMs: number): TimeRange {
  const { from, to } = rangeAt(state, nowMs);
  const withBaseline = { from: from === null ? null : from - joinNanos(baselineReachMs(state)), to };
  return covering(withBaseline, beyond ?? withBaseline);
}

function samplingOf(state: ExplorerState): Sampling | undefined {
  if (!isLive(state) || state.sample === null) return undefined;
  const { sampleSlowField: field, sampleSlowOver: over } = state;
  return {
    percent: state.sample,
    traceField: state.sampleTrace || undefined,
    slow: field && over !== null ? { field, over } : undefined,
  };
}

/** A merged source reads a large table or store for the query alone. */
function queryToRead({ state, input }: Explorer): string | undefined {
  const mayBeLarge = ({ source }: { source: Source }): boolean => can(source, "isTable") || can(source, "isStore");
  return input.type === "merged" && input.parts.found.some(mayBeLarge) ? state.query : undefined;
}

function loadKey(explorer: Explorer): string {
  const { state, nowMs, reloads, beyond } = explorer;
  const { from, to, now, scope, timeZone, clocks } = state;
  return JSON.stringify([
    from,
    to,
    baselineReachMs(state),
    beyond && `${beyond.from} ${beyond.to}`,
    now,
    scope,
    timeZone,
    clocks,
    isLive(state),
    samplingOf(state),
    queryToRead(explorer),
    nowMs,
    reloads,
  ]);
}

function viewKey({ state, pause, status }: Explorer): string {
  return JSON.stringify([state.query, state.rawSql, state.order, pause?.mark, status.columns]);
}

/**
 * Keeps the engine open on what the store's state means, and publishes the `view` to ask it about. This runs outside
 * React, so that a change reaches the engine without waiting for a render. Returns how to stop.
 */
export function driveEngine(store: ExplorerStore, engine: Engine, memoryBudgetBytes: number): () => void {
  let loaded = "";
  let opened = "";
  let viewed = "";
  let reloads = store.getState().reloads;
  let clockMs = 0;
  let refresh = "";
  let refreshTimer: ReturnType<typeof setInterval> | undefined;
  let stopped = false;
  let endSearch = (): void => {};

  function currentView(): View {
    const { state, pause, search } = store.getState();
    return {
      query: state.query,
      range: rangeAt(state, clockMs),
      clock: { nowMs: clockMs, timeZone: state.timeZone },
      order: state.order,
      rawSql: state.rawSql || undefined,
      asOf: pause?.mark,
      searched: search?.searched,
    };
  }

  function publish(): void {
    const { state, status, question } = store.getState();
    viewed = viewKey(store.getState());
    endSearch();
    try {
      parsePlan(state.query, status.columns);
      const view = { ...currentView(), searched: undefined };
      store.setState({ view, search: null, question: question + 1, opening: false, failure: null });
      if (status.spill?.bytes) endSearch = searchInSteps(store, engine, view);
    } catch (failure) {
      store.setState({ view: null, search: null, opening: false, failure });
    }
  }

  async function open(key: string): Promise<void> {
    const explorer = store.getState();
    const { state, source, input } = explorer;
    loaded = key;
    clockMs = pinnedNow(state) ?? explorer.nowMs;
    const reload = explorer.reloads !== reloads;
    reloads = explorer.reloads;
    // A mark means nothing to the next reading, so a pause ends here.
    endSearch();
    store.setState({ opening: true, pause: null, search: null });
    try {
      const request: OpenRequest = {
        source: withClocks(source, parseClockRules(state.clocks)),
        input,
        range: rangeToRead(explorer, clockMs),
        scope: state.scope,
        follow: isLive(state),
        timeZone: state.timeZone,
        memoryBudgetBytes,
        sampling: samplingOf(state),
        query: queryToRead(explorer),
        reload,
      };
      await engine.open(request);
      if (stopped || loaded !== key) return;
      opened = key;
      publish();
    } catch (failure) {
      if (!stopped && loaded === key) store.setState({ view: null, opening: false, failure });
    }
  }

  function refreshIfIdle(): void {
    const { state, status, opening, reload } = store.getState();
    if (!isLive(state) && !opening && status.phase !== "loading" && !document.hidden) reload();
  }

  function react(explorer: Explorer): void {
    if (explorer.state.refresh !== refresh) {
      refresh = explorer.state.refresh;
      clearInterval(refreshTimer);
      if (refresh) refreshTimer = setInterval(refreshIfIdle, parseDurationMs(refresh));
    }
    const key = loadKey(explorer);
    if (key !== loaded) {
      opened = "";
      void open(key);
    } else if (opened === key && viewKey(explorer) !== viewed) publish();
  }

  const clockTimer = setInterval(() => {
    const { state, pause, view, opening } = store.getState();
    if (!isLive(state) || pause || !view || opening) return;
    clockMs = Date.now();
    store.setState({ view: currentView() });
  }, LIVE_CLOCK_MS);

  const unsubscribe = store.subscribe(() => react(store.getState()));
  react(store.getState());
  return () => {
    stopped = true;
    endSearch();
    unsubscribe();
    clearInterval(clockTimer);
    clearInterval(refreshTimer);
    void engine.cancel();
  };
}
