import { clamp } from "@mantine/hooks";
import { type ColumnDef, getCoreRowModel, type Table, useReactTable } from "@tanstack/react-table";
import { type CSSProperties, useEffect, useMemo, useRef, useState } from "react";
import type { DisplayRow } from "../../../src-worker/engine/api.ts";
import { isOrigin } from "../origins.ts";
import { useSetting, useUpdate } from "../state/context.ts";
import { MIN_COLUMN_WIDTH, sameValue } from "../state/url.ts";
import type { FieldColumn } from "./field-list.ts";
import classes from "./Grid.module.css";
import { needsDate } from "./row-time.ts";

/** Of the rows' font, at its size. */
const CHARACTER_WIDTH = 7.2;
const CELL_PADDING = 16;
const FITTED_CHARACTERS = { least: 6, most: 34 };
const STRETCHING_WIDTH = 320;
const MAX_COLUMN_WIDTH = 9999;
/** More would not fit on the line above a message. */
const MAX_STACKED_COLUMNS = 3;
/** The most of the pane that a name of a file or a pod takes from the message. */
const ORIGIN_SHARE = "20cqw";
const LEVEL_WIDTH = 74;
/** What the level's bar and the flag take before the time, beyond a cell's padding. */
const FLAG_WIDTH = 16;

export const widthOf = (characters: number): number => Math.ceil(characters * CHARACTER_WIDTH) + CELL_PADDING;

interface ColumnLayout {
  table: Table<DisplayRow>;
  /** For the element around the header and the rows. Its style sets the tracks that they share. */
  track: { className?: string; style: CSSProperties; "data-stacks"?: true };
  withDate: boolean;
  timeZone: string;
}

/** Columns fit the widest value seen so far. They never shrink, or the text would shift under the reader's eye. */
function useFittedWidths(columns: FieldColumn[], rows: DisplayRow[]): number[] {
  const seen = useRef(new Map<string, number>()).current;
  return columns.map(({ id, title, position, stretches }) => {
    if (stretches) return STRETCHING_WIDTH;
    const lengths = rows.map(({ cells }) => (cells[position] ?? []).reduce((sum, { text }) => sum + text.length, 0));
    const characters = Math.max(seen.get(id) ?? 0, title.length + 2, ...lengths);
    seen.set(id, characters);
    return widthOf(clamp(characters, FITTED_CHARACTERS.least, FITTED_CHARACTERS.most));
  });
}

/** The table model over the rows in sight, with widths that the user can drag and the URL keeps. */
export function useColumnLayout(columns: FieldColumn[], rows: DisplayRow[]): ColumnLayout {
  const timeZone = useSetting("timeZone");
  const widths = useSetting("widths");
  const update = useUpdate();
  const withDate = useRef(false);
  withDate.current ||= needsDate(rows, timeZone);

  const sizes = [
    widthOf(withDate.current ? 23 : 12) + FLAG_WIDTH,
    LEVEL_WIDTH,
    ...useFittedWidths(columns, rows),
  ].join();
  const definitions = useMemo((): ColumnDef<DisplayRow>[] => {
    const ids = ["time", "severity", ...columns.map(({ id }) => id)];
    return sizes.split(",").map((size, index) => ({ id: ids[index] ?? "", size: Number(size) }));
  }, [columns, sizes]);

  const [dragged, setDragged] = useState<typeof widths | null>(null);
  const table = useReactTable({
    data: rows,
    columns: definitions,
    defaultColumn: { minSize: MIN_COLUMN_WIDTH, maxSize: MAX_COLUMN_WIDTH },
    getCoreRowModel: getCoreRowModel(),
    getRowId: (row) => row.ref,
    autoResetAll: false,
    columnResizeMode: "onChange",
    state: { columnSizing: dragged ?? widths },
    onColumnSizingChange: (change) =>
      setDragged((old) => (typeof change === "function" ? change(old ?? widths) : change)),
  });

  const isResizing = Boolean(table.getState().columnSizingInfo.isResizingColumn);
  const grabbed = useRef<typeof dragged>(null);
  useEffect(() => {
    if (isResizing) grabbed.current ??= dragged;
    if (isResizing || !dragged) return;
    const kept = Object.keys(dragged).map((id) => [id, Math.round(table.getColumn(id)?.getSize() ?? 0)] as const);
    // A press that did not move, as each half of a double click is, is no step for Back to undo.
    if (!sameValue(grabbed.current, dragged))
      update({ widths: Object.fromEntries(kept.filter(([, width]) => width > 0)) });
    grabbed.current = null;
    setDragged(null);
  }, [isResizing, dragged, table, update]);

  const tracks = table.getAllLeafColumns().map((column) => {
    const fitted = Object.hasOwn(dragged ?? widths, column.id) ? undefined : columns.find(({ id }) => id === column.id);
    const size = `${column.getSize()}px`;
    const least = fitted && !fitted.stretches && isOrigin(fitted.field.text) ? `min(${size}, ${ORIGIN_SHARE})` : size;
    return { least, track: fitted?.stretches ? `minmax(${size}, 1fr)` : least };
  });
  const style = {
    "--tracks": tracks.map(({ track }) => track).join(" "),
    "--tracks-width": `calc(${tracks.map(({ least }) => least).join(" + ")})`,
  } as CSSProperties;
  const stacks = columns.length <= MAX_STACKED_COLUMNS && columns.some((each) => each.isMessage && !each.multiline);
  return {
    table,
    track: { className: classes.track, style, "data-stacks": stacks || undefined },
    withDate: withDate.current,
    timeZone,
  };
}
