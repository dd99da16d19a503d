import { addTerm, removeTerm } from "../../../src-worker/language/edit-query.ts";
import { UNBOUNDED } from "../../../src-worker/model/time.ts";
import { withField } from "../grid/field-list.ts";
import { withColumnsEdited } from "../grid/use-shown-fields.ts";
import { type ExplorerState, endsNow, isRelative } from "./explorer-state.ts";
import type { ExplorerStore, Pause } from "./store.ts";

/** Leaves the tools and the open row, to show the matches. */
export const SHOW_LOGS = { tab: "logs", context: "", row: "" } as const satisfies Partial<ExplorerState>;

export const NO_TRACE = { trace: "", traceAt: null, traceBeside: false } as const satisfies Partial<ExplorerState>;

export function openTrace(store: ExplorerStore, trace: string, traceAt: number | null): void {
  store.getState().update({ ...NO_TRACE, tab: "traces", trace, traceAt, row: "", context: "" });
}

export function excluding(term: string): string {
  return `not ${term}`;
}

export function filterBy(store: ExplorerStore, term: string, also: Partial<ExplorerState> = {}): void {
  const { state, status, update } = store.getState();
  update({ query: addTerm(state.query, term, status.columns), context: "", ...also });
}

export function hasTerm(query: string, term: string, columns: string[]): boolean {
  return query.includes(term) && removeTerm(query, term, columns) !== query;
}

export function toggleFilter(store: ExplorerStore, term: string): void {
  const { state, status, update } = store.getState();
  const columns = status.columns;
  if (hasTerm(state.query, term, columns)) update({ query: removeTerm(state.query, term, columns) });
  else filterBy(store, term);
}

/** `change` gets the grid's field list, which stages may have added to. */
export function editColumns(store: ExplorerStore, change: (fields: string) => string): void {
  const { state, status, update } = store.getState();
  update(withColumnsEdited(state, status.columns, change));
}

export function addColumn(store: ExplorerStore, field: string): void {
  editColumns(store, (fields) => withField(fields, field));
}

export function groupBy(store: ExplorerStore, field: string): void {
  store.getState().update({ groupBy: field, showGraph: true });
}

/** A stretch belongs to the range that it was selected in, and a relative range sets a pinned clock going. */
export function setRange(store: ExplorerStore, from: string, to: string, also: Partial<ExplorerState> = {}): void {
  const { state, update } = store.getState();
  const now = isRelative({ from, to }) ? null : state.now;
  update({ from, to, now, live: state.live && endsNow({ to }), stretchFrom: "", stretchTo: "", ...also });
}

export function toggleLive(store: ExplorerStore, live: boolean): void {
  const { state, defaults, update } = store.getState();
  if (!live || endsNow(state)) update({ live, now: null });
  else if (endsNow(defaults)) update({ live, now: null, from: defaults.from, to: defaults.to });
  else update({ live, now: null, from: UNBOUNDED, to: UNBOUNDED });
}

/** Holds a live view still. A pause that the user asked for outranks one that scrolling began. */
export function pauseTail(store: ExplorerStore, cause: Pause["cause"]): void {
  const { status, pause } = store.getState();
  if (status.phase !== "following" || pause?.cause === "user" || pause?.cause === cause) return;
  store.setState({ pause: { mark: pause?.mark ?? status.mark, cause } });
}

export function resumeTail(store: ExplorerStore): void {
  store.setState({ pause: null });
}
