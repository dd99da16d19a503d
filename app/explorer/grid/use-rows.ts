import { useCallback, useLayoutEffect, useMemo, useRef, useState } from "react";
import type { DisplayRow, RowWindow, View } from "../../../src-worker/engine/api.ts";
import { engine } from "../../engine/client.ts";
import { useExplorer, useSetting } from "../state/context.ts";
import { REST_MS, useAnswer, useUnsettled } from "../state/use-answer.ts";
import { type Anchor, pagesAround, sliceAround } from "./anchor.ts";
import { columnsOf, type FieldColumn } from "./field-list.ts";

/** Rows with the columns that they were formatted for, which may be a moment behind the fields box. */
interface Drawn {
  start: number;
  rows: DisplayRow[];
  columns: FieldColumn[];
}

export interface Rows {
  drawn: Drawn;
  total: number;
  /** False while `drawn` still holds the rows of an earlier position. */
  inPlace: boolean;
  /** Whether the rows answer the present query. */
  fresh: boolean;
  error: unknown;
}

type Fetched = RowWindow & { limit: number; columns: FieldColumn[] };

/** The rows and the count come apart, and either may be the newer. A window that is not full knows where rows end. */
function totalOf(fetched: Fetched | undefined, count: number): number {
  if (!fetched) return 0;
  const end = fetched.offset + fetched.rows.length;
  if (fetched.rows.length === 0) return Math.min(count, end);
  return fetched.rows.length < fetched.limit ? end : Math.max(count, end);
}

export function useFieldColumns(): FieldColumn[] {
  const fields = useSetting("fields");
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

/** Fetches the rows around the anchor. Until they come, the rows that were on screen stay there. */
export function useRows(anchorFor: (total: number) => Anchor, height: number): Rows {
  const fields = useSetting("fields");
  const columns = useFieldColumns();
  const count = useExplorer((explorer) => explorer.count ?? 0);
  const [pages, setPages] = useState(pagesAround({ start: 0, end: 1 }));
  const ask = useCallback(
    async (view: View, signal: AbortSignal): Promise<Fetched> => ({
      ...(await engine.rows(view, fields, pages.offset, pages.limit, signal)),
      limit: pages.limit,
      columns,
    }),
    [fields, columns, pages],
  );
  const { data: fetched, fresh, error } = useAnswer(ask, REST_MS.rows);

  const total = totalOf(fetched, count);
  const anchor = anchorFor(total);
  const { start, end } = sliceAround(anchor, total, height);
  const { offset, limit } = pagesAround(start === 0 ? sliceAround(anchor, Infinity, height) : { start, end });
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
  return { drawn: drawn.current, total, inPlace: wanted !== null, fresh, error };
}
