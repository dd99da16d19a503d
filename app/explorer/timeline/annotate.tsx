import { notifications } from "@mantine/notifications";
import { useCallback, useMemo } from "react";
import type { DisplayRow } from "../../../src-worker/engine/api.ts";
import type { RowRef } from "../../../src-worker/model/row.ts";
import { floorToMs } from "../../../src-worker/model/time.ts";
import { useKeys } from "../keys.ts";
import shared from "../shared.module.css";
import { useExplorerStore, useSetting } from "../state/context.ts";
import type { ExplorerStore } from "../state/store.ts";
import { type Highlighter, highlighterOf } from "./highlighter.ts";
import { type Annotations, excessOf, inTimeOrder, type Mark, withoutEmptyEnd } from "./marks.ts";

const UNDO_MS = 10_000;

export type Markable = Pick<DisplayRow, "ref" | "time">;

export function refuse(message: string | null): void {
  if (message) notifications.show({ color: "red", message });
}

/** Makes the change, or returns the limit that it would pass. It is no step of the browser's history. */
export function annotate(store: ExplorerStore, change: Partial<Annotations>): string | null {
  const { state, update } = store.getState();
  const excess = excessOf({ ...state, ...change });
  const isFirstMark = state.marks.length === 0 && Boolean(change.marks?.length);
  if (!excess) update({ ...change, ...(isFirstMark && { timeline: true }) }, "replace");
  return excess;
}

/** Rows that are marked already keep their notes. */
export function markRows(store: ExplorerStore, rows: Markable[]): void {
  const added = rows.map(({ ref, time }) => ({ ref, timeMs: time === null ? null : floorToMs(time), note: "" }));
  refuse(annotate(store, { marks: inTimeOrder([...added, ...store.getState().state.marks]) }));
}

/** What took more than a click to make can be had back. */
export function unmark(store: ExplorerStore, removed: Mark[]): void {
  annotate(store, { marks: store.getState().state.marks.filter((mark) => !removed.includes(mark)) });
  const [first, second] = removed;
  if (!second && !first?.note) return;
  function undo(): void {
    notifications.hide(id);
    refuse(annotate(store, { marks: inTimeOrder([...store.getState().state.marks, ...removed]) }));
  }
  const id = notifications.show({
    autoClose: UNDO_MS,
    message: (
      <>
        {second ? `${removed.length} marks were removed.` : "The mark and its note were removed."}{" "}
        <button type="button" className={shared.link} onClick={undo}>
          Undo
        </button>
      </>
    ),
  });
}

export function toggleMark(store: ExplorerStore, row: Markable): void {
  const mark = store.getState().state.marks.find(({ ref }) => ref === row.ref);
  if (mark) unmark(store, [mark]);
  else markRows(store, [row]);
}

/** Marks the row if need be, and puts the focus in its note. */
function startNote(store: ExplorerStore, row: Markable): void {
  markRows(store, [row]);
  const { state, update } = store.getState();
  if (state.marks.some(({ ref }) => ref === row.ref)) store.setState({ noting: row.ref });
  update({ timeline: true }, "replace");
}

/** The keys for the row at a grid's cursor. While rows are selected, `m` is theirs. */
export function useMarkKeys(row: Markable | undefined, hasSelection: boolean): void {
  const store = useExplorerStore();
  const onRow = (act: typeof toggleMark): unknown =>
    row
      ? act(store, row)
      : notifications.show({ message: "Choose a row first, with j, k or a click", autoClose: 1500 });
  useKeys({ m: () => !hasSelection && onRow(toggleMark), n: () => onRow(startNote) });
}

export function placeOfTerm(highlights: string[], term: string): number {
  return highlights.findIndex((each) => each.toLowerCase() === term.toLowerCase());
}

/** A new term takes the first free colour. Returns the limit that it would pass. */
export function toggleHighlight(store: ExplorerStore, term: string): string | null {
  const places = [...store.getState().state.highlights, ""];
  const at = placeOfTerm(places, term);
  return annotate(store, {
    highlights: withoutEmptyEnd(at < 0 ? places.with(places.indexOf(""), term) : places.with(at, "")),
  });
}

export function useHighlighter(): Highlighter {
  const highlights = useSetting("highlights");
  return useMemo(() => highlighterOf(highlights), [highlights]);
}

/** Gives a row its share of the marks and highlights, in props that change only when its own look does. */
export function useRowAnnotations(): (ref: RowRef) => {
  note: string | undefined;
  highlight: Highlighter;
  onMark(row: Markable): void;
} {
  const store = useExplorerStore();
  const marks = useSetting("marks");
  const highlight = useHighlighter();
  const notes = useMemo(() => new Map(marks.map(({ ref, note }) => [ref, note])), [marks]);
  const onMark = useCallback((row: Markable) => toggleMark(store, row), [store]);
  return (ref) => ({ note: notes.get(ref), highlight, onMark });
}
