import { Button } from "@mantine/core";
import { useWindowEvent } from "@mantine/hooks";
import { IconCopy, IconFlag, IconX } from "@tabler/icons-react";
import { type ReactElement, useCallback } from "react";
import type { DisplayRow, View } from "../../../src-worker/engine/api.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { messageOf, UserError } from "../../../src-worker/model/errors.ts";
import { copyText } from "../clipboard.ts";
import { IconButton } from "../IconButton.tsx";
import { focusLogs, useKeys } from "../keys.ts";
import shared from "../shared.module.css";
import { useExplorerStore } from "../state/context.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import { markRows, refuse } from "./annotate.tsx";
import { timeBetween } from "./markdown.ts";
import { rawLineOf, UNTIL_DONE } from "./marked-rows.ts";
import { LIMITS } from "./marks.ts";
import classes from "./Timeline.module.css";
import type { RowSpan } from "./use-selection.ts";

const MAX_COPIED = { rows: 10_000, characters: 20_000_000 };
const PAGE_ROWS = 500;

export type RowsAt = (view: View, offset: number, limit: number, signal: AbortSignal) => Promise<DisplayRow[]>;

interface Props extends RowSpan {
  /** Must be memoised. */
  rowsAt: RowsAt;
  onClear(): void;
}

/** Says how long the selected rows took, and copies or marks them. They need not be on screen. */
export function SelectionBar({ first, last, rowsAt, onClear }: Props): ReactElement {
  const store = useExplorerStore();
  const count = last - first + 1;
  const ask = useCallback(
    async (view: View, signal: AbortSignal) => {
      const [a, b] = await Promise.all([first, last].map(async (at) => (await rowsAt(view, at, 1, signal))[0]?.time));
      return typeof a === "bigint" && typeof b === "bigint" ? timeBetween(a, b) : null;
    },
    [first, last, rowsAt],
  );
  const { data: elapsed, error } = useAnswer(count > 1 ? ask : null, REST_MS.tool);

  async function copy(view: View): Promise<void> {
    const tooMuch = (most: number, unit: string): UserError =>
      new UserError(`At most ${countOf(most, unit)} are copied at once. Share, then Export, writes any number`);
    if (count > MAX_COPIED.rows) throw tooMuch(MAX_COPIED.rows, "row");
    const lines: string[] = [];
    let characters = 0;
    for (let at = first; at <= last; at += PAGE_ROWS) {
      for (const row of await rowsAt(view, at, Math.min(PAGE_ROWS, last + 1 - at), UNTIL_DONE)) {
        const line = await rawLineOf(view, row);
        if (line === undefined) throw new UserError("A selected row is no longer among the source's rows");
        characters += line.length;
        if (characters > MAX_COPIED.characters) throw tooMuch(MAX_COPIED.characters, "character");
        lines.push(line);
      }
    }
    await copyText(lines.join("\n"), countOf(lines.length, "raw line"));
  }

  async function mark(view: View): Promise<void> {
    if (count > LIMITS.marks) throw new UserError(`A timeline holds at most ${countOf(LIMITS.marks, "mark")}`);
    markRows(store, await rowsAt(view, first, count, UNTIL_DONE));
    onClear();
  }

  function run(action: (view: View) => Promise<void>): void {
    const { view } = store.getState();
    if (view) action(view).catch((fault: unknown) => refuse(messageOf(fault)));
    focusLogs();
  }

  useKeys({ m: () => run(mark) });
  useWindowEvent("keydown", (event) => {
    const isCopy = event.key === "c" && (event.ctrlKey || event.metaKey) && !event.altKey;
    const isOnGrid = event.target instanceof Element && event.target.role === "grid";
    if (!isCopy || !isOnGrid || getSelection()?.isCollapsed === false) return;
    event.preventDefault();
    run(copy);
  });

  const action = { size: "compact-xs", variant: "default", flex: "none" } as const;
  return (
    <div className={classes.selection}>
      <output className={shared.clipped} aria-label="Selected rows">
        {countOf(count, "row")}
        {count > 1 && elapsed && !error && (
          <>
            {" "}
            · <b>{elapsed}</b> from first to last
          </>
        )}
      </output>
      <Button {...action} leftSection={<IconCopy size={13} />} onClick={() => run(copy)}>
        Copy
      </Button>
      <Button {...action} leftSection={<IconFlag size={13} />} onClick={() => run(mark)}>
        Mark
      </Button>
      <IconButton icon={IconX} label="Clear the selection" onClick={() => run(async () => onClear())} />
    </div>
  );
}
