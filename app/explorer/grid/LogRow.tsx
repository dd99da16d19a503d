// biome-ignore-all lint/a11y/useSemanticElements: a table element cannot be laid out as a scrolling grid
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid holds the focus, and names its active row
// biome-ignore-all lint/a11y/useKeyWithClickEvents: the grid takes the keys
import { type CSSProperties, memo, type ReactElement, type Ref } from "react";
import type { DisplayRow } from "../../../src-worker/engine/api.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import type { RowRef } from "../../../src-worker/model/row.ts";
import type { Cell } from "../../../src-worker/model/spans.ts";
import { Spans } from "../../editors/Spans.tsx";
import { LevelLabel } from "../../shell/LevelLabel.tsx";
import { levelCssColor } from "../../shell/level-color.ts";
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
  onOpen(ref: RowRef, index: number): void;
  ref?: Ref<HTMLDivElement>;
}

export function rowId(index: number): string {
  return `log-row-${index}`;
}

function countBreaks(cell: Cell): number {
  return cell.reduce((sum, { text }) => sum + (text.includes("\n") ? text.split("\n").length - 1 : 0), 0);
}

function FieldCell({ cell, column, wrap }: { cell: Cell; column: FieldColumn; wrap: boolean }): ReactElement {
  const hiddenLines = wrap || column.multiline ? 0 : countBreaks(cell);
  if (hiddenLines > 0) {
    return (
      <div role="gridcell" className={classes.folded} data-more={`+${countOf(hiddenLines, "line")}`}>
        <div>
          <Spans cell={cell} />
        </div>
      </div>
    );
  }
  // The end of a path tells files apart, so that is the part to keep.
  const look = column.stretches ? undefined : column.field.text === "file" ? classes.path : classes.side;
  return (
    <div role="gridcell" className={look}>
      <bdi>
        <Spans cell={cell} />
      </bdi>
    </div>
  );
}

export const LogRow = memo(function LogRow(props: Props): ReactElement {
  const { row, index, columns, timeZone, withDate, wrap, selected, atCursor, onOpen, ref } = props;
  function onClick(): void {
    const isSelectingText = getSelection()?.isCollapsed === false;
    if (!isSelectingText) onOpen(row.ref, index);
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
      data-severity={row.severity}
      data-cursor={atCursor || undefined}
      onClick={onClick}
    >
      <div role="gridcell" className={classes.time}>
        {formatRowTime(row.time, timeZone, withDate)}
      </div>
      <div role="gridcell" className={classes.level}>
        <LevelLabel level={row.severity} />
      </div>
      {columns.map((column) => (
        <FieldCell key={column.id} cell={row.cells[column.position] ?? []} column={column} wrap={wrap} />
      ))}
    </div>
  );
});
