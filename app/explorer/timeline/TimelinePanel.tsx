import { Button } from "@mantine/core";
import { IconCopy, IconDownload, IconTrash, IconX } from "@tabler/icons-react";
import { type KeyboardEvent, type ReactElement, useEffect, useRef, useState } from "react";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { messageOf } from "../../../src-worker/model/errors.ts";
import { useCatalog } from "../../catalog/hooks.ts";
import { Spans } from "../../editors/Spans.tsx";
import { LevelLabel } from "../../shell/LevelLabel.tsx";
import { download } from "../../shell/local-files.ts";
import { notifyFailure } from "../../shell/notify.ts";
import { copyText } from "../clipboard.ts";
import { auditExport } from "../export/audit.ts";
import { fileNameFor } from "../export/file-sink.ts";
import { formatRowTime } from "../grid/row-time.ts";
import { IconButton } from "../IconButton.tsx";
import { focusLogs } from "../keys.ts";
import shared from "../shared.module.css";
import { setRange } from "../state/actions.ts";
import { useExplorer, useExplorerStore, useSetting } from "../state/context.ts";
import { annotate, refuse, unmark, useHighlighter } from "./annotate.tsx";
import { gapBefore, timeBetween, toMarkdown } from "./markdown.ts";
import { type MarkedRow, rangeWith, showMark, timeOf, useMarkedRows } from "./marked-rows.ts";
import type { Mark } from "./marks.ts";
import { reportOf } from "./report.ts";
import classes from "./Timeline.module.css";

/** The note is stored when the box is left. One that is too long stays in the box, to be shortened. */
function Note({ mark, time }: { mark: Mark; time: string }): ReactElement {
  const store = useExplorerStore();
  const box = useRef<HTMLInputElement>(null);
  const [draft, setDraft] = useState<string | null>(null);
  const [isRefused, setRefused] = useState(false);
  const isWanted = useExplorer(({ noting }) => noting === mark.ref);
  useEffect(() => {
    if (!isWanted) return;
    box.current?.focus();
    store.setState({ noting: "" });
  }, [isWanted, store]);

  function keep(): boolean {
    if (draft === null) return true;
    const { marks } = store.getState().state;
    const noted = marks.map((each) => (each.ref === mark.ref ? { ...each, note: draft.trim() } : each));
    const excess = annotate(store, { marks: noted });
    refuse(excess);
    setRefused(excess !== null);
    if (!excess) setDraft(null);
    return !excess;
  }

  function onKeyDown({ key, nativeEvent }: KeyboardEvent): void {
    if (nativeEvent.isComposing || !(key === "Escape" || (key === "Enter" && keep()))) return;
    setDraft(null);
    setRefused(false);
    // The focus moves once the draft is gone, or leaving the box would store it.
    queueMicrotask(focusLogs);
  }

  return (
    <input
      ref={box}
      className={classes.note}
      aria-label={`Note on the row at ${time}`}
      aria-invalid={isRefused}
      placeholder="Add a note"
      title={mark.note}
      value={draft ?? mark.note}
      onChange={(event) => setDraft(event.currentTarget.value)}
      onBlur={keep}
      onKeyDown={onKeyDown}
    />
  );
}

interface ItemProps {
  mark: Mark;
  /** Undefined while it is being looked for. */
  row: MarkedRow | null | undefined;
  gap: string;
}

function Item({ mark, row, gap }: ItemProps): ReactElement {
  const store = useExplorerStore();
  const highlight = useHighlighter();
  const isOpen = useExplorer(({ state }) => state.row === mark.ref);
  const time = formatRowTime(timeOf(mark), useSetting("timeZone"), true);
  return (
    <li className={classes.item} aria-current={isOpen}>
      <button
        type="button"
        className={`${shared.plain} ${shared.mono} ${classes.row}`}
        title="Show this row"
        onClick={() => showMark(store, mark)}
      >
        <span className={shared.dimmed}>{time}</span>
        <span className={`${shared.dimmed} ${shared.clipped} ${classes.gap}`}>{gap}</span>
        <span>{row && <LevelLabel level={row.severity} />}</span>
        <span className={`${shared.clipped} ${classes.line}`}>
          {row === null && <i className={shared.dimmed}>Not among the rows that were read</i>}
          {row?.cells.map((cell, index) => (
            <bdi key={index}>
              <Spans cell={highlight(cell).map((span) => ({ ...span, href: undefined }))} />
            </bdi>
          ))}
        </span>
      </button>
      <Note mark={mark} time={time} />
      <IconButton icon={IconX} label={`Remove the mark at ${time}`} onClick={() => unmark(store, [mark])} />
    </li>
  );
}

/** The marked rows, oldest first. It stands under every tab, and does not follow the query. */
export function TimelinePanel(): ReactElement {
  const store = useExplorerStore();
  const catalog = useCatalog();
  const marks = useSetting("marks");
  const view = useExplorer((explorer) => explorer.view);
  const isLoading = useExplorer(({ status }) => status.phase === "loading");
  const { data: rows, error } = useMarkedRows(marks);
  const entries = marks.map((mark) => ({ time: rows?.get(mark.ref)?.time ?? timeOf(mark) }));
  const [first, ...later] = entries.flatMap(({ time }) => time ?? []);
  const last = later.at(-1);
  const missing = marks.filter(({ ref }) => rows?.get(ref) === null);
  const wider = view && !isLoading && rangeWith(store.getState().state, view, missing);
  const isReady = view !== null && marks.length > 0 && marks.every(({ ref }) => rows?.has(ref));

  async function exportTo(deliver: (markdown: string) => unknown): Promise<void> {
    const explorer = store.getState();
    if (!view || !rows) return;
    try {
      await auditExport(catalog, { ...explorer, count: marks.length }, "timeline");
      deliver(toMarkdown(await reportOf(explorer, view, rows)));
    } catch (fault) {
      notifyFailure("The timeline was not exported", fault);
    }
  }

  function saveFile(markdown: string): void {
    download(fileNameFor(`${store.getState().record.slug}-timeline`, "md"), markdown, "text/markdown");
  }

  function close(): void {
    store.getState().update({ timeline: false }, "replace");
    focusLogs();
  }

  return (
    <>
      <div className={`${shared.strip} ${classes.strip}`}>
        <h2>Timeline</h2>
        <span className={`${shared.dimmed} ${shared.clipped} ${classes.summary}`}>
          {marks.length > 0 && countOf(marks.length, "mark")}
          {first !== undefined && last !== undefined && ` over ${timeBetween(first, last)}`}
          {Boolean(error) && ` · Their rows cannot be read: ${messageOf(error)}`}
        </span>
        {wider && (
          <button type="button" className={shared.link} onClick={() => setRange(store, wider.from, wider.to)}>
            Widen the range to all marks
          </button>
        )}
        {marks.length > 0 && (
          <>
            <Button
              size="compact-xs"
              variant="default"
              flex="none"
              disabled={!isReady}
              leftSection={<IconCopy size={13} />}
              onClick={() => exportTo((markdown) => copyText(markdown, "Markdown"))}
            >
              Copy as Markdown
            </Button>
            {isReady && (
              <IconButton icon={IconDownload} label="Download as Markdown" onClick={() => exportTo(saveFile)} />
            )}
            <IconButton icon={IconTrash} label="Remove all marks" onClick={() => unmark(store, marks)} />
          </>
        )}
        <IconButton icon={IconX} label="Close the timeline" onClick={close} />
      </div>
      {marks.length === 0 ? (
        <p className={classes.empty}>
          Mark a row with the flag before its time, from its details, or with <kbd>m</kbd>. Links, saved views and
          snapshots keep the marks and their notes.
        </p>
      ) : (
        <ol className={classes.list}>
          {marks.map((mark, index) => (
            <Item
              key={mark.ref}
              mark={mark}
              row={rows?.get(mark.ref) ?? (isLoading ? undefined : rows?.get(mark.ref))}
              gap={gapBefore(entries, index)}
            />
          ))}
        </ol>
      )}
    </>
  );
}
