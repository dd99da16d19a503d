// biome-ignore-all lint/a11y/useSemanticElements: a table element cannot be laid out as a scrolling grid
// biome-ignore-all lint/a11y/useFocusableInteractive: the buttons in the cells take the focus
import { clamp } from "@mantine/hooks";
import { IconArrowDown, IconArrowUp } from "@tabler/icons-react";
import { type CSSProperties, type ReactElement, useEffect, useLayoutEffect, useMemo, useRef, useState } from "react";
import type { ResultCell, ResultColumn, ResultWindow } from "../../../src-worker/engine/api.ts";
import { sortBy } from "../../../src-worker/language/edit-query.ts";
import { faultOf } from "../../../src-worker/language/faults.ts";
import { printPath } from "../../../src-worker/language/print.ts";
import { parsePlan } from "../../../src-worker/language/stages/parse-plan.ts";
import { splitStages } from "../../../src-worker/language/stages/plan.ts";
import { isAbort } from "../../../src-worker/model/errors.ts";
import { engine } from "../../engine/client.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { pagesAround, ROW_HEIGHT, type Slice, sliceAround, TOP } from "../grid/anchor.ts";
import grid from "../grid/Grid.module.css";
import { widthOf } from "../grid/use-column-layout.ts";
import { HEADER_HEIGHT, useScroller } from "../grid/use-scroller.ts";
import shared from "../shared.module.css";
import { useColumns, useExplorerStore, useSetting } from "../state/context.ts";
import { useUnsettled } from "../state/use-answer.ts";
import { formatCell } from "./format.ts";
import classes from "./Result.module.css";
import { type ShownTable, showRowsBehind } from "./use-result.ts";

const FITTED_CHARACTERS = { least: 6, most: 60 };
/** A header's letters are narrower than a cell's, and it may have an arrow. */
const headerLength = (name: string): number => 0.87 * name.length + 1.5;

const NOT_YET = { window: undefined, error: null };
const ignore = (): void => {};

interface Drawn {
  table: ShownTable;
  start: number;
  rows: ResultCell[][];
}

/** The rows of a slice. Until they come, those that were on screen stay there. */
function useSlice(table: ShownTable, slice: Slice): { drawn: Drawn; inPlace: boolean; error: unknown } {
  const { start, end } = slice;
  const [fetched, setFetched] = useState<{ table: ShownTable; window?: ResultWindow; error?: unknown }>({ table });
  const isAtHand = end <= table.rows.length;
  const { offset, limit } = pagesAround(slice);
  useEffect(() => {
    if (isAtHand) return;
    const call = new AbortController();
    engine.result(table.view, offset, limit, call.signal).then(
      (window) => setFetched({ table, window }),
      (error: unknown) => isAbort(error) || setFetched({ table, error }),
    );
    return () => call.abort();
  }, [table, isAtHand, offset, limit]);

  const { window, error } = isAtHand ? { window: table, error: null } : fetched.table === table ? fetched : NOT_YET;
  const inPlace = window !== undefined && start >= window.offset && end <= window.offset + window.rows.length;
  const drawn = useRef<Drawn>({ table, start: 0, rows: [] });
  if (inPlace) drawn.current = { table, start, rows: window.rows.slice(start - window.offset, end - window.offset) };
  useUnsettled(!inPlace && !error);
  return { drawn: drawn.current, inPlace, error };
}

/** The column that a `sort` after the grouping goes by first. */
function useSort(query: string): { name: string; descending: boolean } | undefined {
  const columns = useColumns();
  return useMemo(() => {
    if (faultOf(() => parsePlan(query, columns))) return undefined;
    const last = splitStages(parsePlan(query, columns).stages).later.findLast(
      ({ type }) => type === "sort" || type === "group",
    );
    const [key] = last?.type === "sort" ? last.keys : [];
    return key && { name: key.field.path.join("."), descending: key.descending };
  }, [query, columns]);
}

/** Columns fit the widest value seen so far, so that scrolling does not shift them back and forth. */
function useTracks(columns: ResultColumn[], texts: string[][]): CSSProperties {
  const seen = useRef(new Map<string, number>()).current;
  const widths = columns.map(({ name }, at) => {
    const lengths = texts.map((row) => row[at]?.length ?? 0);
    seen.set(name, Math.max(seen.get(name) ?? 0, headerLength(name), ...lengths));
    return widthOf(clamp(seen.get(name) ?? 0, FITTED_CHARACTERS.least, FITTED_CHARACTERS.most)) + 8;
  });
  // A long text gives way before the figures leave the screen.
  const tracks = widths.map((width, at) => (columns[at]?.type === "text" ? `min(${width}px, 45cqw)` : `${width}px`));
  return { "--tracks": tracks.join(" "), "--tracks-width": `calc(${tracks.join(" + ")})` } as CSSProperties;
}

interface Props {
  table: ShownTable;
  /** It has the pane to itself. Under a chart it is only as tall as its rows. */
  fills: boolean;
  onQuery(query: string): void;
}

export function ResultTable({ table, fills, onQuery }: Props): ReactElement {
  const store = useExplorerStore();
  const timeZone = useSetting("timeZone");
  const { query } = table.view;
  const sort = useSort(query);
  const scroller = useScroller(ignore);
  const { anchor, height } = scroller;
  const listed = useRef(query);
  if (listed.current !== query) anchor.current = TOP;
  listed.current = query;
  const { drawn, inPlace, error } = useSlice(table, sliceAround(anchor.current, table.total, height));
  useLayoutEffect(() => void (inPlace && scroller.layOut(drawn.start, table.total)));

  const { columns, view } = drawn.table;
  const texts = drawn.rows.map((row) => columns.map((column, at) => formatCell(row[at] ?? null, column, timeZone)));
  const tracks = useTracks(columns, texts);
  const Arrow = sort?.descending ? IconArrowDown : IconArrowUp;
  const ownHeight = { "--own-height": `${HEADER_HEIGHT + table.total * ROW_HEIGHT}px` } as CSSProperties;

  function sortOn({ name, role }: ResultColumn): void {
    onQuery(sortBy(query, printPath([name]), sort?.name === name ? !sort.descending : role === "figure"));
  }

  return (
    <div className={classes.table} style={ownHeight} data-fills={fills || undefined}>
      <ErrorNotice error={error} />
      <div
        ref={scroller.outer}
        role="table"
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, and keys must reach it
        tabIndex={0}
        className={`${shared.mono} ${grid.grid}`}
        aria-label="Stats"
        aria-rowcount={table.total + 1}
      >
        <div ref={scroller.track} className={grid.track} style={tracks}>
          <div className={grid.viewport} style={{ height: height + HEADER_HEIGHT }}>
            <div role="row" aria-rowindex={1} className={`${grid.header} ${classes.cells}`}>
              {columns.map((column) => (
                <div
                  key={column.name}
                  role="columnheader"
                  aria-sort={sort?.name !== column.name ? undefined : sort.descending ? "descending" : "ascending"}
                  data-type={column.type}
                >
                  <button type="button" className={shared.plain} title="Sort by it" onClick={() => sortOn(column)}>
                    <span className={shared.clipped}>{column.name}</span>
                    {sort?.name === column.name && <Arrow size={12} />}
                  </button>
                </div>
              ))}
            </div>
            <div ref={scroller.rows} role="rowgroup" className={grid.rows}>
              {drawn.rows.map((row, place) => {
                const index = drawn.start + place;
                return (
                  <div key={index} role="row" aria-rowindex={index + 2} className={`${grid.row} ${classes.cells}`}>
                    {columns.map(({ name, type }, at) => (
                      <div key={name} role="cell" data-type={type}>
                        <button
                          type="button"
                          className={shared.plain}
                          title={`${row[at] ?? "No value"}\nClick for the rows behind it`}
                          data-missing={row[at] === null || row[at] === "" || undefined}
                          onFocus={({ currentTarget }) =>
                            currentTarget.matches(":focus-visible") && scroller.reveal(index)
                          }
                          onClick={() => showRowsBehind(store, view, index, at)}
                        >
                          <span className={shared.clipped}>{texts[place]?.[at]}</span>
                        </button>
                      </div>
                    ))}
                  </div>
                );
              })}
            </div>
          </div>
        </div>
      </div>
    </div>
  );
}
