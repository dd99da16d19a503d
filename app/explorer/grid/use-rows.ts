import { clamp } from "@mantine/hooks";
import { type RefObject, useCallback, useLayoutEffect, useMemo, useRef, useState } from "react";
import type { DisplayRow, RowOptions, RowWindow, View } from "../../../src-worker/engine/api.ts";
import { engine } from "../../engine/client.ts";
import { useExplorer, useExplorerStore, useSetting } from "../state/context.ts";
import type { Explorer } from "../state/store.ts";
import { REST_MS, useAnswer, useUnsettled } from "../state/use-answer.ts";
import { type Anchor, anchorAtFraction, pagesAround, sliceAround, TOP } from "./anchor.ts";
import { columnsOf, type FieldColumn } from "./field-list.ts";
import { useFollowsTop, useShownFields } from "./use-shown-fields.ts";

/** Rows with the columns that they were formatted for, which may be a moment behind the fields box. */
interface Drawn {
  start: number;
  rows: DisplayRow[];
  columns: FieldColumn[];
}

export interface Rows {
  drawn: Drawn;
  total: number;
  /** How far rows that came in above have pushed the reader's place down, in all. An index moves by its change. */
  drift: number;
  /** False while `drawn` still holds the rows of an earlier position. */
  inPlace: boolean;
  /** Whether the rows answer the present query. */
  fresh: boolean;
  error: unknown;
}

type Fetched = RowWindow & { limit: number; columns: FieldColumn[]; drift: number; listKey: string; revision: number };

/** The rows and the count come apart, and either may be the newer. A window that is not full knows where rows end. */
function totalOf(fetched: Fetched | undefined, count: number): number {
  if (!fetched) return 0;
  const end = fetched.offset + fetched.rows.length;
  if (fetched.rows.length === 0) return Math.min(count, end);
  return fetched.rows.length < fetched.limit ? end : Math.max(count, end);
}

/** The row nearest to the anchor, if rows may have come in since it was fetched and the reader would notice. */
function rowToHold(
  { offset, rows, revision }: Fetched,
  { at }: Anchor,
  { state, status }: Explorer,
): RowOptions["held"] {
  const mayHaveMoved = status.holdsRows && (status.phase === "loading" || status.revision !== revision);
  const index = clamp(Math.floor(at), offset, offset + rows.length - 1);
  const row = rows[index - offset];
  return row && mayHaveMoved && (at > 0 || state.row !== "") ? { ref: row.ref, index } : undefined;
}

export function useFieldColumns(): FieldColumn[] {
  const fields = useShownFields();
  const source = useExplorer((explorer) => explorer.source);
  return useMemo(() => {
    try {
      return columnsOf(fields, source);
    } catch {
      // The engine refuses the same text, and its error is the one shown.
      return [];
    }
  }, [fields, source]);
}

/**
 * Fetches the rows around the anchor. Until they come, the rows that were on screen stay there. Once the reader has
 * left the top or opened a row, what is on screen keeps its place while more rows load.
 */
export function useRows(anchor: RefObject<Anchor>, height: number, listKey: string): Rows {
  const store = useExplorerStore();
  const fields = useShownFields();
  const readable = !useSetting("raw");
  const followsTop = useFollowsTop();
  const columns = useFieldColumns();
  const count = useExplorer((explorer) => explorer.count ?? 0);
  const isTailing = useExplorer(({ status, pause }) => status.phase === "following" && !pause);
  const [pages, setPages] = useState(pagesAround({ start: 0, end: 1 }));
  const shown = useRef({ listKey, drift: 0, fetched: undefined as Fetched | undefined }).current;
  const ask = useCallback(
    async (view: View, signal: AbortSignal): Promise<Fetched> => {
      const explorer = store.getState();
      const { listKey, drift, fetched } = shown;
      const held = fetched?.listKey === listKey ? rowToHold(fetched, anchor.current, explorer) : undefined;
      const window = await engine.rows(view, fields, pages.offset, pages.limit, signal, { held, readable });
      const { revision } = explorer.status;
      return { ...window, limit: pages.limit, columns, drift: drift + window.shift, listKey, revision };
    },
    [store, shown, anchor, fields, readable, columns, pages],
  );
  const { data: fetched, fresh, error } = useAnswer(ask, REST_MS.rows);

  const total = totalOf(fetched, count);
  const drift = fetched?.drift ?? 0;
  if (shown.listKey !== listKey) anchor.current = TOP;
  else if (fetched?.listKey === listKey && drift !== shown.drift) {
    anchor.current = { ...anchor.current, at: Math.max(0, anchor.current.at + drift - shown.drift) };
  }
  Object.assign(shown, { listKey, drift, fetched });
  if (isTailing) anchor.current = followsTop ? TOP : anchorAtFraction(1, total, height);
  const { start, end } = sliceAround(anchor.current, total, height);
  const { offset, limit } = pagesAround(start === 0 ? sliceAround(anchor.current, Infinity, height) : { start, end });
  useLayoutEffect(() => {
    setPages((old) => (old.offset === offset && old.limit === limit ? old : { offset, limit }));
  }, [offset, limit]);

  const wanted = useMemo((): Drawn | null => {
    if (!fetched || start < fetched.offset || end > fetched.offset + fetched.rows.length) return null;
    return { start, rows: fetched.rows.slice(start - fetched.offset, end - fetched.offset), columns: fetched.columns };
  }, [fetched, start, end]);
  const drawn = useRef<Drawn>({ start: 0, rows: [], columns });
  if (wanted) drawn.current = wanted;
  useUnsettled(!wanted && !error);
  return { drawn: drawn.current, total, drift, inPlace: wanted !== null, fresh, error };
}
