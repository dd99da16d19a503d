import { clamp } from "@mantine/hooks";
import { type DOMAttributes, useState } from "react";

/** A list of rows, of which a stretch can be selected. */
interface List {
  /** Changes with the list, which ends the selection. So does a move of the cursor. */
  key: string;
  cursor: number | null;
  /** How far rows that came in above have pushed every index, in all. */
  drift: number;
  total: number;
  reveal(index: number): void;
  /** Called when rows are selected. */
  onSelect?(): void;
}

/** Both ends are included. */
export interface RowSpan {
  first: number;
  last: number;
}

interface Selection {
  span: RowSpan | null;
  has(index: number): boolean;
  clear(): void;
  /** For the grid, whose rows state their `data-index`. */
  handlers: Pick<DOMAttributes<HTMLElement>, "onMouseDown" | "onMouseUp" | "onKeyDown">;
}

const STEPS: Record<string, number> = { ArrowDown: 1, J: 1, ArrowUp: -1, K: -1 };

function indexAt(node: EventTarget | null | undefined): number | null {
  const element = node instanceof Text ? node.parentElement : node;
  const row = element instanceof Element ? element.closest<HTMLElement>("[role=row][data-index]") : null;
  return row ? Number(row.dataset.index) : null;
}

/** Selects rows by Shift with a click or a key, or by dragging across their text. */
export function useSelection({ key, cursor, drift, total, reveal, onSelect }: List): Selection {
  const owner = `${key} ${cursor === null ? "" : cursor - drift}`;
  const [held, setHeld] = useState<{ owner: string; ends: [number, number] } | null>(null);
  if (held && held.owner !== owner) setHeld(null);
  const [anchor, head] = total > 0 && held ? held.ends.map((place) => clamp(place + drift, 0, total - 1)) : [];
  const span =
    anchor === undefined || head === undefined ? null : { first: Math.min(anchor, head), last: Math.max(anchor, head) };

  function select(from: number, to: number): void {
    setHeld({ owner, ends: [from - drift, to - drift] });
    onSelect?.();
  }

  return {
    span,
    has: (index) => span !== null && index >= span.first && index <= span.last,
    clear: () => setHeld(null),
    handlers: {
      onMouseDown(event): void {
        const index = indexAt(event.target);
        if (index === null || event.button !== 0) return;
        if (!event.shiftKey) setHeld(null);
        // Selected text is the browser's to extend, and anywhere else it would start to select some.
        if (!event.shiftKey || getSelection()?.isCollapsed === false) return;
        event.preventDefault();
        event.currentTarget.focus({ preventScroll: true });
        select(anchor ?? cursor ?? index, index);
      },
      onMouseUp(): void {
        const [from, to] = [indexAt(getSelection()?.anchorNode), indexAt(getSelection()?.focusNode)];
        if (from !== null && to !== null && from !== to) select(from, to);
      },
      onKeyDown(event): void {
        if (event.target !== event.currentTarget || event.ctrlKey || event.metaKey || event.altKey) return;
        const step = event.shiftKey ? STEPS[event.key] : undefined;
        const start = anchor ?? cursor;
        if (event.key === "Escape" && span) setHeld(null);
        else if (step && start !== null) {
          const next = clamp((head ?? start) + step, 0, total - 1);
          select(start, next);
          reveal(next);
        } else return;
        event.preventDefault();
        getSelection()?.removeAllRanges();
      },
    },
  };
}
