import { createStore, type StoreApi } from "zustand";
import type { SavedView, SourceRecord } from "../../../server/contract/records.ts";
import { type Histogram, IDLE_STATUS, type Input, type Status, type View } from "../../../src-worker/engine/api.ts";
import { hasGrouping } from "../../../src-worker/language/edit-query.ts";
import type { SearchStep } from "../../../src-worker/model/dataset.ts";
import type { RowRef } from "../../../src-worker/model/row.ts";
import type { ConnectedSource } from "../../../src-worker/model/source/source.ts";
import type { Explanation } from "../../../src-worker/model/suspects.ts";
import type { TimeRange } from "../../../src-worker/model/time.ts";
import { type ExplorerState, isRelative, type Tab } from "./explorer-state.ts";
import { sameValue } from "./url.ts";

/**
 * How a change enters the browser's history. A burst of `typing` makes one entry, so Back undoes a whole edit rather
 * than a letter.
 */
type HistoryMode = "push" | "replace" | "typing";

/** What stays the same for as long as one explorer is on screen. */
export interface Subject {
  record: SourceRecord;
  source: ConnectedSource;
  input: Input;
  defaults: ExplorerState;
  /** Its address, without the query string. */
  route: string;
}

export interface Pause {
  /** The engine's mark when the view stopped moving. */
  mark: number;
  /** A pause that scrolling began ends when the reader scrolls back. */
  cause: "scroll" | "user";
}

/** A search that has not ended. Everything on screen is about the rows that it has reached. */
export interface LongSearch extends SearchStep {
  isCancelled: boolean;
}

export type DialogName = "export" | "snapshot" | "statements" | "sampling" | "keys";

/** What a URL means. */
export interface Reading {
  state: ExplorerState;
  savedView: SavedView | null;
}

export interface Explorer extends Subject, Reading {
  /** What relative times are read against. It moves when the user asks for fresh rows, not with each edit. */
  nowMs: number;
  /** Counts the requests to read the source again. */
  reloads: number;
  /** A range to read as well as the view's, for a pane that looks past it. A change of range clears it. */
  beyond: TimeRange | null;
  pause: Pause | null;
  search: LongSearch | null;
  status: Status;
  /** What to ask the engine about. Null until the source is open, and while there is a `failure`. */
  view: View | null;
  /** Changes with the rows that `view` means, but not when a live view's clock merely moves on. */
  question: number;
  /** Whether the engine has yet to take up the range and the scope in `state`. */
  opening: boolean;
  /** Why nothing can be shown: a bad range or query in the URL, or a source that does not open. */
  failure: unknown;
  /** The latest answers that several parts of the screen share. */
  count: number | null;
  histogram: Histogram | null;
  compared: Explanation["compared"];
  /** The parts of the screen that still show an older answer. */
  unsettled: readonly string[];
  dialog: DialogName | null;
  /** The mark whose note is to take the focus. */
  noting: RowRef;
  update(patch: Partial<ExplorerState>, history?: HistoryMode): void;
  /** Ends a burst of typing, so that the next edit gets a history entry of its own. */
  endTyping(): void;
  /** Takes over a state that the URL already has. A return by Back or Forward shows the rows that were there. */
  adopt(reading: Reading, isReturn: boolean): void;
  reload(): void;
}

export type ExplorerStore = StoreApi<Explorer>;

/** Keeps the objects that did not change, so that what depends on them does not run again. */
function merged(old: ExplorerState, next: ExplorerState): ExplorerState {
  return {
    ...next,
    scope: sameValue(old.scope, next.scope) ? old.scope : next.scope,
    widths: sameValue(old.widths, next.widths) ? old.widths : next.widths,
    marks: sameValue(old.marks, next.marks) ? old.marks : next.marks,
    highlights: sameValue(old.highlights, next.highlights) ? old.highlights : next.highlights,
  };
}

/** A query that begins to group shows its result, and one that stops shows its rows again. */
function tabAfter({ query, tab }: ExplorerState, next = query): Tab {
  if (next === query || hasGrouping(next) === hasGrouping(query)) return tab;
  return hasGrouping(next) ? "stats" : tab === "stats" ? "logs" : tab;
}

function beyondAfter({ state, beyond }: Explorer, { from, to }: ExplorerState): TimeRange | null {
  return from === state.from && to === state.to ? beyond : null;
}

export function createExplorerStore(
  start: Subject & Reading,
  writeUrl: (explorer: Explorer, replace: boolean) => void,
): ExplorerStore {
  let typing = false;
  return createStore<Explorer>((set, get) => ({
    ...start,
    nowMs: Date.now(),
    reloads: 0,
    beyond: null,
    pause: null,
    search: null,
    status: IDLE_STATUS,
    view: null,
    question: 0,
    opening: true,
    failure: null,
    count: null,
    histogram: null,
    compared: null,
    unsettled: [],
    dialog: null,
    noting: "",
    update(patch, history = "push"): void {
      const old = get().state;
      const state = merged(old, { ...old, tab: tabAfter(old, patch.query), ...patch });
      const choosesRange = "from" in patch || "to" in patch || "live" in patch;
      set({
        state,
        beyond: beyondAfter(get(), state),
        ...(choosesRange && isRelative(state) && { nowMs: Date.now() }),
      });
      if (sameValue(old, state)) return;
      writeUrl(get(), history === "replace" || (history === "typing" && typing));
      typing = history === "typing";
    },
    endTyping(): void {
      typing = false;
    },
    adopt({ state, savedView }, isReturn): void {
      typing = false;
      const old = get();
      const keepsClock = isReturn && state.live === old.state.live;
      set({
        state: merged(old.state, state),
        savedView,
        beyond: beyondAfter(old, state),
        nowMs: keepsClock ? old.nowMs : Date.now(),
      });
    },
    reload(): void {
      set({ reloads: get().reloads + 1, nowMs: Date.now() });
    },
  }));
}
