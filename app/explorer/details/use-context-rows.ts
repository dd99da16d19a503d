import { useCallback, useState } from "react";
import type { DisplayRow, View } from "../../../src-worker/engine/api.ts";
import type { RowRef } from "../../../src-worker/model/row.ts";
import { engine } from "../../engine/client.ts";
import { useSetting } from "../state/context.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";

const ROWS_EACH_SIDE = 50;

type Side = "before" | "after";

interface ContextRows {
  /** Oldest first. Undefined until the first answer, and empty when the row is gone. */
  rows: DisplayRow[] | undefined;
  error: unknown;
  /** Does nothing while more is on its way, or where there is no more. */
  loadMore(side: Side): void;
}

/** The lines around a row. Each side doubles when more is wanted, so the work stays in proportion to what is shown. */
export function useContextRows(ref: RowRef, sameStream: boolean, fields: string): ContextRows {
  const [wanted, setWanted] = useState({ before: ROWS_EACH_SIDE, after: ROWS_EACH_SIDE });
  const readable = !useSetting("raw");
  const ask = useCallback(
    async (view: View, signal: AbortSignal) => ({
      wanted,
      rows: await engine.context({ ref, sameStream, readable, view, ...wanted }, fields, signal),
    }),
    [ref, sameStream, fields, readable, wanted],
  );
  const { data, error, fresh } = useAnswer(ask, REST_MS.tool);
  const at = data?.rows.findIndex((row) => row.ref === ref) ?? -1;
  const hasMore = {
    before: data !== undefined && at >= data.wanted.before,
    after: data !== undefined && data.rows.length - at - 1 >= data.wanted.after,
  };
  function loadMore(side: Side): void {
    if (fresh && hasMore[side]) setWanted({ ...wanted, [side]: wanted[side] * 2 });
  }
  return { rows: data?.rows, error, loadMore };
}
