import { type ReactElement, useCallback, useRef } from "react";
import type { View } from "../../../src-worker/engine/api.ts";
import type { RowRef } from "../../../src-worker/model/row.ts";
import { engine } from "../../engine/client.ts";
import { placeOf } from "../chart/PlotCursor.tsx";
import { ROW_HEIGHT } from "../grid/anchor.ts";
import { formatRowTime } from "../grid/row-time.ts";
import { HEADER_HEIGHT } from "../grid/use-scroller.ts";
import { useExplorerStore, useSetting } from "../state/context.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import { revisionOf } from "../state/watch-answer.ts";
import { showMark, timeOf } from "./marked-rows.ts";
import classes from "./Timeline.module.css";

/** Every mark within the histogram's range, whatever the query. */
export function HistogramPins({ edgesMs }: { edgesMs: number[] }): ReactElement {
  const store = useExplorerStore();
  const timeZone = useSetting("timeZone");
  const [fromMs = 0, toMs = 0] = [edgesMs[0], edgesMs.at(-1)];
  const marks = useSetting("marks").filter(({ timeMs }) => timeMs !== null && timeMs >= fromMs && timeMs < toMs);
  return (
    <>
      {marks.map((mark) => {
        const label = `Mark at ${formatRowTime(timeOf(mark), timeZone, true)}${mark.note && `: ${mark.note}`}`;
        return (
          <button
            key={mark.ref}
            type="button"
            tabIndex={-1}
            className={classes.pin}
            style={{ left: `${(100 * placeOf(mark.timeMs ?? 0, edgesMs)) / (edgesMs.length - 1)}%` }}
            aria-label={label}
            title={label}
            onClick={() => showMark(store, mark)}
          />
        );
      })}
    </>
  );
}

/** The marks among the matches, beside the scrollbar. `height` is what the rows have. */
export function ScrollbarTicks({ total, height }: { total: number; height: number }): ReactElement {
  const store = useExplorerStore();
  const marks = useSetting("marks");
  const known = useRef({ view: null as View | null, revision: 0, indexes: new Map<RowRef, number | null>() });
  const ask = useCallback(
    async (view: View, signal: AbortSignal) => {
      // Each is a statement on a table, so a new mark or note does not ask about the others again.
      const revision = revisionOf(store.getState());
      if (known.current.view !== view || known.current.revision !== revision) {
        known.current = { view, revision, indexes: new Map() };
      }
      const { indexes } = known.current;
      for (const { ref } of marks) if (!indexes.has(ref)) indexes.set(ref, await engine.indexOf(view, ref, signal));
      return marks.flatMap(({ ref }) => indexes.get(ref) ?? []);
    },
    [store, marks],
  );
  const { data: indexes = [], error } = useAnswer(ask, REST_MS.tool);
  const pixelsPerRow = Math.min(ROW_HEIGHT, height / total);
  return (
    <>
      {indexes.map(
        (index) =>
          index < total &&
          !error && (
            <i
              key={index}
              className={classes.tick}
              style={{ top: HEADER_HEIGHT + (index + 0.5) * pixelsPerRow }}
              data-marked-index={index}
            />
          ),
      )}
    </>
  );
}
