// biome-ignore-all lint/a11y/useSemanticElements: a table element cannot be laid out as a scrolling grid
// biome-ignore-all lint/a11y/useFocusableInteractive: each column's menu takes the focus

import type { Header, Table } from "@tanstack/react-table";
import { type DragEvent, type HTMLAttributes, type MouseEvent, type ReactElement, useState } from "react";
import { flushSync } from "react-dom";
import type { DisplayRow } from "../../../src-worker/engine/api.ts";
import { editColumns } from "../state/actions.ts";
import { useExplorerStore } from "../state/context.ts";
import { ColumnMenu } from "./ColumnMenu.tsx";
import { type FieldColumn, withFieldMoved } from "./field-list.ts";
import classes from "./Grid.module.css";

interface Props {
  table: Table<DisplayRow>;
  columns: FieldColumn[];
}

function ResizeHandle({
  header,
  table,
}: {
  header: Header<DisplayRow, unknown>;
  table: Table<DisplayRow>;
}): ReactElement {
  function onMouseDown(event: MouseEvent<HTMLElement>): void {
    event.preventDefault();
    // A stretching column is wider than its nominal size, and the drag starts from what is on screen.
    const width = event.currentTarget.parentElement?.offsetWidth ?? header.getSize();
    flushSync(() => {
      table.setColumnSizingInfo((info) => ({ ...info, isResizingColumn: header.id }));
      table.setColumnSizing((sizes) => ({ ...sizes, [header.id]: width }));
    });
    header.getResizeHandler()(event);
  }
  return (
    <div
      aria-hidden
      className={classes.resizer}
      title="Drag to resize, double-click to fit"
      onMouseDown={onMouseDown}
      onDoubleClick={() => header.column.resetSize()}
    />
  );
}

export function GridHeader({ table, columns }: Props): ReactElement {
  const store = useExplorerStore();
  const [drag, setDrag] = useState<{ from: number; over: number } | null>(null);

  function dragProps({ position, title }: FieldColumn): HTMLAttributes<HTMLElement> {
    return {
      draggable: true,
      onDragStart(event: DragEvent): void {
        event.dataTransfer.setData("text/plain", title);
        event.dataTransfer.effectAllowed = "move";
        setDrag({ from: position, over: position });
      },
      onDragOver(event: DragEvent): void {
        if (!drag) return;
        event.preventDefault();
        if (drag.over !== position) setDrag({ ...drag, over: position });
      },
      onDrop(event: DragEvent): void {
        if (!drag) return;
        event.preventDefault();
        editColumns(store, (fields) => withFieldMoved(fields, drag.from, position));
      },
      onDragEnd: () => setDrag(null),
    };
  }

  return (
    <div role="row" aria-rowindex={1} className={classes.header}>
      {table.getFlatHeaders().map((header) => {
        const column = columns.find(({ id }) => id === header.id);
        const isTarget = drag && drag.over === column?.position && drag.over !== drag.from;
        return (
          <div
            key={header.id}
            role="columnheader"
            data-drop={isTarget ? (drag.over < drag.from ? "before" : "after") : undefined}
            {...(column && dragProps(column))}
          >
            {column ? <ColumnMenu column={column} columns={columns} /> : header.id}
            <ResizeHandle header={header} table={table} />
          </div>
        );
      })}
    </div>
  );
}
