import { clamp } from "@mantine/hooks";
import { notifications } from "@mantine/notifications";
import { useCallback, useEffect, useLayoutEffect, useRef, useState } from "react";
import type { View } from "../../../src-worker/engine/api.ts";
import { isAbort, messageOf } from "../../../src-worker/model/errors.ts";
import type { RowRef } from "../../../src-worker/model/row.ts";
import { engine } from "../../engine/client.ts";
import { useKeys } from "../keys.ts";
import { pauseTail } from "../state/actions.ts";
import { useExplorer, useExplorerStore, useSetting } from "../state/context.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import { revisionOf } from "../state/watch-answer.ts";
import { ROW_HEIGHT } from "./anchor.ts";
import type { Rows } from "./use-rows.ts";
import type { Scroller } from "./use-scroller.ts";

/** Longer than a held key's repeat, so that the details and the URL wait for the cursor to stop. */
const FOLLOW_DELAY_MS = 70;

interface Cursor {
  /** The row that the keys act on, or null before any was chosen. */
  index: number | null;
  open(ref: RowRef, index: number): void;
}

/** The keyboard's place in the grid, which the open row follows and leads. `listKey` changes with the list of rows. */
export function useCursor({ drawn, total, drift, fresh }: Rows, scroller: Scroller, listKey: string): Cursor {
  const store = useExplorerStore();
  const openRow = useSetting("row");
  // `place` is the index without the drift, so that the cursor stays on its row while others come in above it.
  const [cursor, setCursor] = useState({ listKey, place: null as number | null, byKey: false });
  const drifted = cursor.listKey === listKey && cursor.place !== null ? cursor.place + drift : -1;
  const index = drifted >= 0 && drifted < total ? drifted : null;
  const refAtCursor = index === null ? undefined : drawn.rows[index - drawn.start]?.ref;

  // A row that was opened here is known to be at the cursor. Once the list changes, it has to be looked up.
  const [opened, setOpened] = useState({ ref: "", question: -1, revision: -1 });
  const isPlaced = useExplorer(
    (explorer) =>
      opened.ref === openRow && opened.question === explorer.question && opened.revision === revisionOf(explorer),
  );
  const open = useCallback(
    (ref: RowRef, at: number): void => {
      const explorer = store.getState();
      const { question, state, update } = explorer;
      setOpened({ ref, question, revision: revisionOf(explorer) });
      setCursor({ listKey, place: at - drift, byKey: false });
      pauseTail(store, "user");
      update({ row: ref }, state.row ? "replace" : "push");
    },
    [store, listKey, drift],
  );

  const locate = useCallback((view: View, signal: AbortSignal) => engine.indexOf(view, openRow, signal), [openRow]);
  const located = useAnswer(openRow && !isPlaced ? locate : null, REST_MS.chart);
  // The index and the rows come apart, so during a load they may disagree. The rows on screen are what counts.
  const drawnAt = fresh ? drawn.rows.findIndex(({ ref }) => ref === openRow) : -1;
  const answered = located.fresh && typeof located.data === "number" && located.data < total ? located.data : null;
  const found = answered !== null && drawnAt >= 0 ? drawn.start + drawnAt : answered;
  const { reveal, wasScrolled } = scroller;
  // The open row is brought into sight until the user scrolls away from it.
  useLayoutEffect(() => {
    wasScrolled.current = false;
  }, [openRow, listKey]);
  useLayoutEffect(() => {
    if (found === null || wasScrolled.current) return;
    setCursor({ listKey, place: found - drift, byKey: false });
    pauseTail(store, "user");
    reveal(found);
  }, [found, drift, listKey, reveal, wasScrolled, store]);

  useEffect(() => {
    if (!openRow || !cursor.byKey || !fresh || index === null || !refAtCursor || refAtCursor === openRow) return;
    const timer = setTimeout(() => open(refAtCursor, index), FOLLOW_DELAY_MS);
    return () => clearTimeout(timer);
  }, [openRow, cursor.byKey, fresh, index, refAtCursor, open]);

  const firstInSight = (): number => Math.ceil(scroller.anchor.current.at);
  function goTo(target: number): void {
    if (total === 0) return;
    const next = clamp(target, 0, total - 1);
    pauseTail(store, "user");
    setCursor({ listKey, place: next - drift, byKey: true });
    reveal(next);
    scroller.outer.current?.focus({ preventScroll: true });
  }
  const step = (rows: number): void => goTo(index === null ? firstInSight() : index + rows);
  function turnPage(direction: 1 | -1): void {
    const rows = direction * Math.max(1, Math.floor(scroller.height / ROW_HEIGHT) - 1);
    const top = firstInSight();
    goTo((index ?? top) + rows);
    if (!store.getState().state.wrap) scroller.moveTo({ at: top + rows, y: 0 });
  }

  const search = useRef<AbortController | null>(null);
  async function goToError(direction: 1 | -1): Promise<void> {
    const { view } = store.getState();
    if (!view) return;
    search.current?.abort();
    search.current = new AbortController();
    try {
      const next = await engine.nextError(view, index ?? firstInSight() - 1, direction, search.current.signal);
      if (next !== null) goTo(next);
      else notifications.show({ message: `No error ${direction > 0 ? "below" : "above"} this row`, autoClose: 1500 });
    } catch (error) {
      if (!isAbort(error)) notifications.show({ color: "red", message: messageOf(error) });
    }
  }

  /** These keys keep their usual meaning on other controls. */
  const inGrid =
    (act: () => void): ((event: KeyboardEvent) => unknown) =>
    ({ target }: KeyboardEvent): unknown =>
      (target === scroller.outer.current || target === document.body) && act();
  useKeys({
    j: () => step(1),
    k: () => step(-1),
    e: () => goToError(1),
    E: () => goToError(-1),
    ArrowDown: inGrid(() => step(1)),
    ArrowUp: inGrid(() => step(-1)),
    PageDown: inGrid(() => turnPage(1)),
    PageUp: inGrid(() => turnPage(-1)),
    Home: inGrid(() => goTo(0)),
    End: inGrid(() => goTo(total - 1)),
    Enter: inGrid(() => (index !== null && refAtCursor ? open(refAtCursor, index) : step(0))),
  });

  return { index, open };
}
