import { useCallback, useState } from "react";
import type { DisplayRow, View } from "../../../src-worker/engine/api.ts";
import type { RowRef } from "../../../src-worker/model/row.ts";
import { engine } from "../../engine/client.ts";
import { useExplorer, useSetting } from "../state/context.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import { type Side, useWiderReading } from "./use-wider-reading.ts";

const ROWS_EACH_SIDE = 50;

interface ContextRows {
  /** Oldest first. Undefined until the first answer, and empty when the row is gone. */
  rows: DisplayRow[] | undefined;
  error: unknown;
  /** More of the source is being read. The rows stay as they were meanwhile. */
  isReading: boolean;
  /** The sides on which the rows end only because no more was read. */
  unread: Side[];
  readFurther(side: Side): void;
  /** Does nothing while more is on its way, or where there is no more. */
  loadMore(side: Side): void;
}

/** The lines around a row. Each side doubles when more is wanted, so the work stays in proportion to what is shown. */
export function useContextRows(ref: RowRef, sameStream: boolean, fields: string): ContextRows {
  const [wanted, setWanted] = useState({ before: ROWS_EACH_SIDE, after: ROWS_EACH_SIDE });
  const readable = !useSetting("raw");
  const isLoading = useExplorer(({ status }) => status.phase === "loading");
  const { isReading, hasUnread, readFurther, readFurtherIfCheap } = useWiderReading();
  const ask = useCallback(
    async (view: View, signal: AbortSignal) => ({
      wanted,
      isPartial: isLoading,
      rows: await engine.context({ ref, sameStream, readable, view, ...wanted }, fields, signal),
    }),
    [ref, sameStream, fields, readable, wanted, isLoading],
  );
  const { data, error, fresh } = useAnswer(isReading ? null : ask, REST_MS.tool);
  const at = data?.rows.findIndex((row) => row.ref === ref) ?? -1;
  const hasMore = {
    before: data !== undefined && at >= data.wanted.before,
    after: data !== undefined && data.rows.length - at - 1 >= data.wanted.after,
  };
  const isFinal = fresh && !isReading && data?.isPartial === false;
  const unread = (["before", "after"] as const).filter((side) => isFinal && !hasMore[side] && hasUnread[side]);
  function loadMore(side: Side): void {
    if (fresh && hasMore[side]) setWanted({ ...wanted, [side]: wanted[side] * 2 });
    else if (unread.includes(side)) readFurtherIfCheap(side);
  }
  return { rows: data?.rows, error, isReading, unread, readFurther, loadMore };
}
