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
import shared from "../shared.module.css";
import { useExplorer, useSetting, useUpdate } from "../state/context.ts";
import type { ContextReach } from "../state/explorer-state.ts";
import classes from "./Details.module.css";
import { useContextRows } from "./use-context-rows.ts";

/** More lines load when the reader comes this near to an end. */
const MARGIN_ROWS = 10;
const NO_ROWS: DisplayRow[] = [];

function Lines({ around, sameStream }: { around: RowRef; sameStream: boolean }): ReactElement {
  const update = useUpdate();
  const openRow = useSetting("row");
  const wrap = useSetting("wrap");
  const columns = useFieldColumns();
  const { rows: loaded, error, loadMore } = useContextRows(around, sameStream, useShownFields());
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
    else if (scrollHeight - scrollTop - clientHeight < MARGIN_ROWS * ROW_HEIGHT) loadMore("after");
  }
  useEffect(() => void (isCentred && onScroll()));

  const open = useCallback((row: RowRef) => update({ row }, "replace"), [update]);
  function step(by: number): void {
    const index = rows.findIndex(({ ref }) => ref === openRow) + by;
    const row = rows[index];
    if (!row) return;
    open(row.ref);
    virtualizer.scrollToIndex(index);
  }
  useKeys({ j: () => step(1), k: () => step(-1) });

  if (error || loaded?.length === 0) {
    return (
      <div className={shared.message}>
        <ErrorNotice error={error ?? "The row is not among the source's rows any more."} title="No context" />
      </div>
    );
  }
  return (
    <div
      ref={scroller}
      role="grid"
      tabIndex={0}
      className={`${shared.mono} ${gridClasses.grid}`}
      aria-label="Context"
      aria-rowcount={-1}
      data-wrap={wrap || undefined}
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
                selected={row.ref === openRow}
                atCursor={row.ref === around}
                onOpen={open}
              />
            )
          );
        })}
      </div>
    </div>
  );
}

/** The lines around the open row, whatever the filter. Opening one of them leaves the list where it is. */
export function ContextPane(): ReactElement {
  const update = useUpdate();
  const reach = useSetting("context");
  const row = useSetting("row");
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
      <Lines key={`${around.reach} ${around.row}`} around={around.row} sameStream={around.reach === "stream"} />
    </>
  );
}
