import { type ReactElement, useEffect, useState } from "react";
import type { RowRef } from "../../../src-worker/model/row.ts";
import { onDemand } from "../on-demand.tsx";

const MakeField = onDemand(() => import("./MakeField.tsx"), "MakeField");

/** The offer waits for the selection to rest. */
const REST_MS = 250;
const MAX_LENGTH = 1000;
/** On one line, and more than punctuation. */
const PIECE = /^.*[\p{L}\p{N}].*$/u;

/** A piece of one field of one row. */
export interface SelectedText {
  ref: RowRef;
  field: string;
  piece: string;
  /** What is shown before it. */
  lead: string;
  box: DOMRect;
}

/** What shows a field's text names it in `data-field`, and it or an element around it names the row in `data-ref`. */
function readSelection(): SelectedText | null {
  const selection = getSelection();
  if (!selection || selection.isCollapsed) return null;
  const range = selection.getRangeAt(0);
  const around = range.commonAncestorContainer;
  const cell = (around instanceof Element ? around : around.parentElement)?.closest<HTMLElement>("[data-field]");
  const [field, ref] = [cell?.dataset.field, cell?.closest<HTMLElement>("[data-ref]")?.dataset.ref];
  const text = range.toString();
  const piece = text.trim();
  if (!cell || !field || !ref || piece.length > MAX_LENGTH || !PIECE.test(piece)) return null;
  const before = new Range();
  before.setStart(cell, 0);
  before.setEnd(range.startContainer, range.startOffset);
  const lead = before.toString() + text.slice(0, text.indexOf(piece));
  return { ref, field, piece, lead, box: range.getBoundingClientRect() };
}

/** Offers to make a field of text that is selected in a row. Its code loads with the first such selection. */
export function SelectionOffer(): ReactElement | null {
  const [selected, setSelected] = useState<SelectedText | null>();
  useEffect(() => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    function onChange(): void {
      setSelected((old) => old && null);
      clearTimeout(timer);
      timer = setTimeout(() => setSelected((old) => readSelection() ?? (old && null)), REST_MS);
    }
    const events = ["selectionchange", "wheel"];
    for (const name of events) document.addEventListener(name, onChange, { passive: true });
    return () => {
      clearTimeout(timer);
      for (const name of events) document.removeEventListener(name, onChange);
    };
  }, []);
  return selected === undefined ? null : <MakeField selected={selected} />;
}
