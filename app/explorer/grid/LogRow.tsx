// biome-ignore-all lint/a11y/useSemanticElements: a table element cannot be laid out as a scrolling grid
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid holds the focus, and names its active row
// biome-ignore-all lint/a11y/useKeyWithClickEvents: the grid takes the keys
import { type ClipboardEvent, type CSSProperties, type MouseEvent, memo, type ReactElement, type Ref } from "react";
import type { DisplayRow } from "../../../src-worker/engine/api.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import type { RowRef } from "../../../src-worker/model/row.ts";
import type { Cell } from "../../../src-worker/model/spans.ts";
import { Spans } from "../../editors/Spans.tsx";
import { LevelLabel } from "../../shell/LevelLabel.tsx";
import { levelCssColor } from "../../shell/level-color.ts";
import { focusLogs } from "../keys.ts";
import { isOrigin, originColor } from "../origins.ts";
import type { Highlighter } from "../timeline/highlighter.ts";
import type { FieldColumn } from "./field-list.ts";
import classes from "./Grid.module.css";
import { formatRowTime } from "./row-time.ts";

interface Props {
  row: DisplayRow;
  index: number;
  columns: FieldColumn[];
  timeZone: string;
  withDate: boolean;
  wrap: boolean;
  selected: boolean;
  atCursor?: boolean;
  /** Undefined for a row that is not marked. */
  note: string | undefined;
  highlight: Highlighter;
  onMark(row: DisplayRow): void;
  onOpen(ref: RowRef, index: number): void;
  ref?: Ref<HTMLDivElement>;
}

/** A hit within so many characters of a cell's start is in sight at any width. */
const NEAR_CHARACTERS = 36;

export const textOf = (cell: Cell): string => cell.map(({ text }) => text).join("");

export function rowId(index: number): string {
  return `log-row-${index}`;
}

/** A selection of whole rows is copied as their raw lines. Part of one row is copied as it reads. */
export function copyRawLines(event: ClipboardEvent, rowAt: (index: number) => DisplayRow | undefined): void {
  const selection = getSelection();
  if (!selection) return;
  const cells = [...event.currentTarget.querySelectorAll(`.${classes.main}`)].filter((cell) =>
    selection.containsNode(cell, true),
  );
  const withoutSpace = (text: string | null): string => text?.replace(/\s/g, "") ?? "";
  if (cells.length === 1 && !withoutSpace(selection.toString()).includes(withoutSpace(cells[0]?.textContent ?? null)))
    return;
  const lines = cells.map((cell) => rowAt(Number(cell.parentElement?.dataset.index))?.raw);
  if (lines.length === 0 || lines.includes(undefined)) return;
  event.clipboardData.setData("text/plain", lines.join("\n"));
  event.preventDefault();
}

function countBreaks(cell: Cell): number {
  return cell.reduce((sum, { text }) => sum + (text.includes("\n") ? text.split("\n").length - 1 : 0), 0);
}

/** Cuts a cell shortly before its first search hit, if that is far enough in to be out of sight. */
function splitAtHit(cell: Cell): [before: Cell, fromHit: Cell] | null {
  const index = cell.findIndex(({ marked }) => marked);
  const before = cell.slice(0, Math.max(0, index));
  const last = before.at(-1);
  if (!last || textOf(before).length < NEAR_CHARACTERS) return null;
  const lead = /[^\n]{0,12}$/u.exec(last.text.slice(-24))?.[0] ?? "";
  const kept = last.text.slice(0, last.text.length - lead.length);
  return [before.with(-1, { ...last, text: kept }), [{ ...last, text: lead }, ...cell.slice(index)]];
}

function FieldCell({ cell, column, wrap }: { cell: Cell; column: FieldColumn; wrap: boolean }): ReactElement {
  const field = column.query;
  const isOneLine = !wrap && !column.multiline;
  const hiddenLines = isOneLine ? countBreaks(cell) : 0;
  const parts = isOneLine && column.stretches ? splitAtHit(cell) : null;
  if (hiddenLines > 0 || parts) {
    return (
      <div
        role="gridcell"
        className={`${column.stretches ? classes.main : classes.side} ${classes.folded}`}
        data-field={field}
        data-more={hiddenLines > 0 ? `+${countOf(hiddenLines, "line")}` : undefined}
      >
        {(parts ?? [cell]).map((part, index) => (
          <div key={index}>
            <Spans cell={part} />
          </div>
        ))}
      </div>
    );
  }
  if (column.stretches) {
    return (
      <div role="gridcell" className={classes.main} data-field={field}>
        <bdi>
          <Spans cell={cell} />
        </bdi>
      </div>
    );
  }
  const origin = isOrigin(field) ? textOf(cell) : undefined;
  return (
    <div
      role="gridcell"
      className={`${origin ? classes.origin : classes.side} ${field === "file" ? classes.path : ""}`}
      style={origin ? ({ "--origin": originColor(origin) } as CSSProperties) : undefined}
      title={origin}
      data-field={field}
    >
      <bdi>
        <Spans cell={cell} />
      </bdi>
    </div>
  );
}

export const LogRow = memo(function LogRow(props: Props): ReactElement {
  const { row, index, columns, timeZone, withDate, wrap, selected, atCursor, note, highlight, onMark, onOpen, ref } =
    props;
  function onFlag(event: MouseEvent): void {
    event.stopPropagation();
    // A double click would take its own mark back.
    if (event.detail < 2) onMark(row);
    focusLogs();
  }
  function onClick({ shiftKey }: MouseEvent): void {
    const isSelectingText = getSelection()?.isCollapsed === false;
    if (!isSelectingText && !shiftKey) onOpen(row.ref, index);
  }
  return (
    <div
      ref={ref}
      id={rowId(index)}
      role="row"
      className={classes.row}
      style={{ "--level": levelCssColor(row.severity) } as CSSProperties}
      aria-rowindex={index + 2}
      aria-selected={selected}
      data-index={index}
      data-ref={row.ref}
      data-severity={row.severity}
      data-cursor={atCursor || undefined}
      data-marked={note !== undefined || undefined}
      data-note={note || undefined}
      onClick={onClick}
    >
      <div role="gridcell" className={classes.time}>
        <button
          type="button"
          tabIndex={-1}
          className={classes.flag}
          title="Mark this row (m)"
          aria-pressed={note !== undefined}
          onClick={onFlag}
        />
        {formatRowTime(row.time, timeZone, withDate)}
      </div>
      <div role="gridcell" className={classes.level}>
        <LevelLabel level={row.severity} />
      </div>
      {columns.map((column) => (
        <FieldCell key={column.id} cell={highlight(row.cells[column.position] ?? [])} column={column} wrap={wrap} />
      ))}
    </div>
  );
});
