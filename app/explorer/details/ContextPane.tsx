// biome-ignore-all lint/a11y/useSemanticElements: a table element cannot be laid out as a scrolling grid

import { Button, SegmentedControl } from "@mantine/core";
import { IconArrowLeft } from "@tabler/icons-react";
import { useVirtualizer } from "@tanstack/react-virtual";
import { type ReactElement, useCallback, useEffect, useLayoutEffect, useRef, useState } from "react";
import type { DisplayRow } from "../../../src-worker/engine/api.ts";
import { descriptorOf } from "../../../src-worker/model/kinds/kinds.ts";
import type { RowRef } from "../../../src-worker/model/row.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { ROW_HEIGHT } from "../grid/anchor.ts";
import gridClasses from "../grid/Grid.module.css";
import { copyRawLines, LogRow } from "../grid/LogRow.tsx";
import { useColumnLayout } from "../grid/use-column-layout.ts";
import { useFieldColumns } from "../grid/use-rows.ts";
import { useShownFields } from "../grid/use-shown-fields.ts";
import { useKeys } from "../keys.ts";
import { onDemand } from "../on-demand.tsx";
import shared from "../shared.module.css";
import { useExplorer, useSetting, useUpdate } from "../state/context.ts";
import type { ContextReach } from "../state/explorer-state.ts";
import { useMarkKeys, useRowAnnotations } from "../timeline/annotate.tsx";
import type { RowsAt } from "../timeline/SelectionBar.tsx";
import { useSelection } from "../timeline/use-selection.ts";
import classes from "./Details.module.css";
import { useContextRows } from "./use-context-rows.ts";
import type { Side } from "./use-wider-reading.ts";

const SelectionBar = onDemand(() => import("../timeline/SelectionBar.tsx"), "SelectionBar");

/** More lines load when the reader comes this near to an end. */
const MARGIN_ROWS = 10;
const NO_ROWS: DisplayRow[] = [];

interface Props {
  around: RowRef;
  sameStream: boolean;
  /** A row was opened from elsewhere, and is not among these. */
  onLeft(): void;
}

function Lines({ around, sameStream, onLeft }: Props): ReactElement {
  const update = useUpdate();
  const openRow = useSetting("row");
  const wrap = useSetting("wrap");
  const columns = useFieldColumns();
  const context = useContextRows(around, sameStream, useShownFields());
  const { rows: loaded, error, isReading, unread, loadMore } = context;
  const rows = loaded ?? NO_ROWS;
  const scroller = useRef<HTMLDivElement>(null);
  const virtualizer = useVirtualizer({
    count: rows.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    getItemKey: useCallback((index: number) => rows[index]?.ref ?? index, [rows]),
    anchorTo: "end",
    overscan: 5,
  });
  const { track, withDate, timeZone } = useColumnLayout(columns, rows);
  const items = virtualizer.getVirtualItems();

  const [isCentred, setCentred] = useState(false);
  useLayoutEffect(() => {
    if (isCentred || rows.length === 0) return;
    virtualizer.scrollToIndex(
      rows.findIndex(({ ref }) => ref === around),
      { align: "center" },
    );
    scroller.current?.focus();
    setCentred(true);
  }, [isCentred, rows, around, virtualizer]);

  function onScroll(): void {
    const { scrollTop = 0, scrollHeight = 0, clientHeight = 0 } = scroller.current ?? {};
    if (scrollTop < MARGIN_ROWS * ROW_HEIGHT) loadMore("before");
    if (scrollHeight - scrollTop - clientHeight < MARGIN_ROWS * ROW_HEIGHT) loadMore("after");
  }
  useEffect(() => void ((isCentred || loaded?.length === 0) && onScroll()));

  const openIndex = rows.findIndex(({ ref }) => ref === openRow);
  useEffect(() => {
    if (openIndex >= 0) virtualizer.scrollToIndex(openIndex);
    else if (openRow !== around) onLeft();
  }, [openRow]);

  const open = useCallback((row: RowRef) => update({ row }, "replace"), [update]);
  function step(by: number): void {
    const row = rows[openIndex + by];
    if (row) open(row.ref);
  }
  useKeys({ j: () => step(1), k: () => step(-1) });

  const selection = useSelection({
    key: around,
    cursor: openIndex < 0 ? null : openIndex,
    drift: rows.findIndex(({ ref }) => ref === around),
    total: rows.length,
    reveal: (index) => virtualizer.scrollToIndex(index),
  });
  const rowsAt: RowsAt = useCallback(async (_, offset, limit) => rows.slice(offset, offset + limit), [rows]);
  const annotationsOf = useRowAnnotations();
  useMarkKeys(rows[openIndex], selection.span !== null);

  const edge = (side: Side): ReactElement | false =>
    unread.includes(side) && (
      <p className={classes.edge}>
        Lines {side} these were not read.{" "}
        <button type="button" className={shared.link} onClick={() => context.readFurther(side)}>
          Read {side === "before" ? "earlier" : "later"} lines
        </button>
      </p>
    );
  const progress = isReading && (
    <p role="status" className={classes.edge}>
      Reading beyond the time range…
    </p>
  );

  if (error || loaded?.length === 0) {
    const reason = unread.length > 0 ? "the rows that were read" : "the source's rows any more";
    return (
      progress || (
        <>
          {edge("before")}
          {edge("after")}
          <div className={shared.message}>
            <ErrorNotice error={error ?? `The row is not among ${reason}.`} title="No context" />
          </div>
        </>
      )
    );
  }
  return (
    <>
      {edge("before")}
      <div
        ref={scroller}
        role="grid"
        tabIndex={0}
        className={`${shared.mono} ${gridClasses.grid}`}
        aria-label="Context"
        aria-rowcount={-1}
        data-wrap={wrap || undefined}
        aria-multiselectable
        {...selection.handlers}
        onScroll={onScroll}
        onCopy={(event) => copyRawLines(event, (index) => rows[index])}
      >
        <div
          role="rowgroup"
          {...track}
          style={{ ...track.style, height: virtualizer.getTotalSize(), paddingTop: items[0]?.start }}
        >
          {items.map(({ index }) => {
            const row = rows[index];
            return (
              row && (
                <LogRow
                  key={row.ref}
                  ref={virtualizer.measureElement}
                  {...{ row, index, columns, timeZone, withDate, wrap }}
                  selected={selection.span ? selection.has(index) : row.ref === openRow}
                  atCursor={row.ref === around}
                  onOpen={open}
                  {...annotationsOf(row.ref)}
                />
              )
            );
          })}
        </div>
      </div>
      {progress || edge("after")}
      {selection.span && <SelectionBar {...selection.span} {...{ rowsAt }} onClear={selection.clear} />}
    </>
  );
}

/** The lines around the open row, whatever the filter. Opening one of them leaves the list where it is. */
export function ContextPane(): ReactElement {
  const update = useUpdate();
  const reach = useSetting("context");
  const row = useSetting("row");
  const range = useExplorer(({ state }) => `${state.from} ${state.to}`);
  const placeName = useExplorer(({ source }) => descriptorOf(source).placeName);
  const [around, setAround] = useState({ row, reach });
  if (around.reach !== reach) setAround({ row, reach });
  return (
    <>
      <div className={shared.strip}>
        <Button
          size="compact-xs"
          variant="default"
          flex="none"
          leftSection={<IconArrowLeft size={13} />}
          onClick={() => update({ context: "" })}
        >
          Back to the matches
        </Button>
        <span className={`${shared.dimmed} ${shared.clipped} ${classes.time}`}>
          The lines around the row, oldest first, ignoring the query
        </span>
        <SegmentedControl<ContextReach | "">
          aria-label="Context from"
          flex="none"
          value={reach}
          onChange={(context) => update({ context }, "replace")}
          data={[
            { value: "stream", label: `Same ${placeName}` },
            { value: "all", label: "Everything" },
          ]}
        />
      </div>
      <Lines
        key={`${around.reach} ${around.row} ${range}`}
        onLeft={() => setAround({ row, reach })}
        around={around.row}
        sameStream={around.reach === "stream"}
      />
    </>
  );
}
