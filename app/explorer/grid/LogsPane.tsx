// biome-ignore-all lint/a11y/useSemanticElements: a table element cannot be laid out as a scrolling grid

import { type ReactElement, useCallback, useLayoutEffect } from "react";
import { engine } from "../../engine/client.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { onDemand } from "../on-demand.tsx";
import shared from "../shared.module.css";
import { pauseTail, resumeTail } from "../state/actions.ts";
import { useExplorer, useExplorerStore, useSetting } from "../state/context.ts";
import type { Explorer } from "../state/store.ts";
import { useMarkKeys, useRowAnnotations } from "../timeline/annotate.tsx";
import type { RowsAt } from "../timeline/SelectionBar.tsx";
import { useSelection } from "../timeline/use-selection.ts";
import classes from "./Grid.module.css";
import { GridHeader } from "./GridHeader.tsx";
import { copyRawLines, LogRow, rowId } from "./LogRow.tsx";
import { PausedBadge } from "./PausedBadge.tsx";
import { useColumnLayout } from "./use-column-layout.ts";
import { useCursor } from "./use-cursor.ts";
import { useRows } from "./use-rows.ts";
import { HEADER_HEIGHT, useScroller } from "./use-scroller.ts";
import { useServiceColumn } from "./use-service-column.ts";
import { useFollowsTop } from "./use-shown-fields.ts";

const EmptyResult = onDemand(() => import("./EmptyResult.tsx"), "EmptyResult");
const SelectionBar = onDemand(() => import("../timeline/SelectionBar.tsx"), "SelectionBar");
const ScrollbarTicks = onDemand(() => import("../timeline/MarkPins.tsx"), "ScrollbarTicks");

const matchesAt: RowsAt = async (view, offset, limit, signal) =>
  (await engine.rows(view, "body", offset, limit, signal)).rows;

/** Another list starts at its top. More rows in the same list, or other columns, leave the position alone. */
function listKeyOf({ state: { query, rawSql, from, to, scope, order } }: Explorer): string {
  return JSON.stringify([query, rawSql, from, to, scope, order]);
}

/** Why having no rows is not yet an answer. */
function awaitedBy({ search, status }: Explorer): string | null {
  if (search) return search.isCancelled ? "No match in the part that was searched" : "No match yet. Searching…";
  return status.phase === "loading" ? "Loading…" : null;
}

export function LogsPane(): ReactElement {
  const store = useExplorerStore();
  const wrap = useSetting("wrap");
  const followsTop = useFollowsTop();
  const openRow = useSetting("row");
  const listKey = useExplorer(listKeyOf);
  const awaited = useExplorer(awaitedBy);

  useServiceColumn();
  const scroller = useScroller(useCallback(() => pauseTail(store, "scroll"), [store]));
  const { anchor, height } = scroller;
  const rows = useRows(anchor, height, listKey);
  const { drawn, total, inPlace, fresh, error } = rows;
  const { table, track, withDate, timeZone } = useColumnLayout(drawn.columns, drawn.rows);

  useLayoutEffect(() => {
    if (!inPlace) return;
    const { atTop, atBottom } = scroller.layOut(drawn.start, total);
    if (store.getState().pause?.cause === "scroll" && (followsTop ? atTop : atBottom)) resumeTail(store);
  });
  const cursor = useCursor(rows, scroller, listKey);
  const rowAtCursor = cursor.index === null ? undefined : drawn.rows[cursor.index - drawn.start];
  const selection = useSelection({
    key: listKey,
    cursor: cursor.index,
    drift: rows.drift,
    total,
    reveal: scroller.reveal,
    onSelect: () => pauseTail(store, "user"),
  });
  const hasMarks = useSetting("marks").length > 0;
  const annotationsOf = useRowAnnotations();
  useMarkKeys(rowAtCursor, selection.span !== null);

  return (
    <>
      <div
        ref={scroller.outer}
        role="grid"
        tabIndex={0}
        className={`${shared.mono} ${classes.grid}`}
        aria-label="Logs"
        aria-rowcount={error ? 1 : total + 1}
        aria-busy={!error && (!fresh || !inPlace)}
        aria-activedescendant={rowAtCursor && !error ? rowId(cursor.index ?? 0) : undefined}
        onCopy={(event) => copyRawLines(event, (index) => drawn.rows[index - drawn.start])}
        data-wrap={wrap || undefined}
        aria-multiselectable
        {...selection.handlers}
      >
        <div ref={scroller.track} {...track}>
          <div className={classes.viewport} style={{ height: height + HEADER_HEIGHT }}>
            <GridHeader table={table} columns={drawn.columns} />
            <div ref={scroller.rows} role="rowgroup" className={classes.rows} hidden={Boolean(error)}>
              {table.getRowModel().rows.map(({ id, index, original }) => (
                <LogRow
                  key={drawn.start + index}
                  row={original}
                  index={drawn.start + index}
                  columns={drawn.columns}
                  timeZone={timeZone}
                  withDate={withDate}
                  wrap={wrap}
                  selected={selection.span ? selection.has(drawn.start + index) : id === openRow}
                  atCursor={drawn.start + index === cursor.index}
                  onOpen={cursor.open}
                  {...annotationsOf(id)}
                />
              ))}
            </div>
          </div>
        </div>
      </div>
      {(Boolean(error) || total === 0) && (
        <div className={classes.overlay}>
          <div className={shared.message}>
            <ErrorNotice error={error} title="These rows cannot be shown" onRetry={store.getState().reload} />
            {!error &&
              (inPlace && !awaited ? <EmptyResult /> : <p className={classes.waiting}>{awaited ?? "Loading…"}</p>)}
          </div>
        </div>
      )}
      {hasMarks && <ScrollbarTicks total={total} height={height} />}
      {selection.span && <SelectionBar {...selection.span} rowsAt={matchesAt} onClear={selection.clear} />}
      <PausedBadge />
    </>
  );
}
