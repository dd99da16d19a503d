import { useCallback } from "react";
import type { DisplayRow, View } from "../../../src-worker/engine/api.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import type { RowRef } from "../../../src-worker/model/row.ts";
import { joinNanos, type Nanos, UNBOUNDED } from "../../../src-worker/model/time.ts";
import { engine } from "../../engine/client.ts";
import { notifyFailure } from "../../shell/notify.ts";
import { textOf } from "../grid/LogRow.tsx";
import { SHOW_LOGS, setRange } from "../state/actions.ts";
import { useExplorerStore, useSetting } from "../state/context.ts";
import type { ExplorerStore } from "../state/store.ts";
import { type Answer, REST_MS, useAnswer } from "../state/use-answer.ts";
import { aroundRequest, type RangeText } from "../toolbar/time-range.ts";
import type { Mark } from "./marks.ts";

/** For the work of a click, which nothing cancels. */
export const { signal: UNTIL_DONE } = new AbortController();

/** A row as a field list showed it. */
export type MarkedRow = DisplayRow & { fields: string; readable: boolean };

/** Rows that were found once stay on the list when the range or the scope no longer reads them. */
const found = new WeakMap<ExplorerStore, Map<RowRef, MarkedRow>>();

export function timeOf({ timeMs }: Mark): Nanos | null {
  return timeMs === null ? null : joinNanos(timeMs);
}

/** A row does not bring its line along when that is long, or no column shows it. */
export async function rawLineOf(view: View, { raw, ref }: DisplayRow): Promise<string | undefined> {
  if (raw !== undefined) return raw;
  const detail = await engine.detail(view, ref, UNTIL_DONE);
  return detail ? textOf(detail.raw) : undefined;
}

/** The marks' rows, whatever the query. A row that is not loaded is null. */
export function useMarkedRows(marks: Mark[]): Answer<Map<RowRef, MarkedRow | null>> {
  const store = useExplorerStore();
  const fields = useSetting("fields");
  const readable = !useSetting("raw");
  const ask = useCallback(
    async (view: View, signal: AbortSignal) => {
      const known = found.get(store) ?? new Map<RowRef, MarkedRow>();
      found.set(store, known);
      // One at a time, since on a table each is a statement.
      for (const { ref } of marks) {
        if (known.get(ref)?.fields === fields && known.get(ref)?.readable === readable) continue;
        const request = { ref, before: 0, after: 0, sameStream: false, readable, view };
        const [row] = await engine.context(request, fields, signal);
        if (row) known.set(ref, { ...row, fields, readable });
      }
      return new Map(marks.map(({ ref }) => [ref, known.get(ref) ?? null]));
    },
    [store, marks, fields, readable],
  );
  return useAnswer(ask, REST_MS.tool);
}

/** The range, grown to take in these marks. Null where it holds them already. */
export function rangeWith(text: RangeText, { range }: View, marks: Mark[]): RangeText | null {
  const times = marks.map(timeOf);
  const [first, last] = [times[0], times.at(-1)];
  if (first === undefined || last === undefined || (range.from === null && range.to === null)) return null;
  if (first === null || last === null) return { from: UNBOUNDED, to: UNBOUNDED };
  if ((range.from ?? first) <= first && (range.to === null || last < range.to)) return null;
  return { from: aroundRequest(text, range, first).from, to: aroundRequest(text, range, last).to };
}

/** Opens the row among the matches, or among its neighbours where the query or the range leaves it out. */
export async function showMark(store: ExplorerStore, mark: Mark): Promise<void> {
  const { view, state, update } = store.getState();
  if (!view) return;
  const opened = { ...SHOW_LOGS, row: mark.ref };
  try {
    if ((await engine.indexOf(view, mark.ref, UNTIL_DONE)) !== null) return update(opened);
    if (await engine.detail(view, mark.ref, UNTIL_DONE)) return update({ ...opened, context: "all" });
    const wider = rangeWith(state, view, [mark]);
    if (!wider) throw new UserError("The source no longer has it, or the scope, time zone or clocks have changed");
    setRange(store, wider.from, wider.to, { ...opened, context: "all" });
  } catch (error) {
    notifyFailure("The marked row cannot be shown", error);
  }
}
