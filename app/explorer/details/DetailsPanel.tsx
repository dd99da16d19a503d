import { Button } from "@mantine/core";
import { IconCopy, IconFlag, IconLink, IconListSearch, IconTimeline, IconX } from "@tabler/icons-react";
import { type ReactElement, useCallback } from "react";
import type { RowDetail, View } from "../../../src-worker/engine/api.ts";
import { can } from "../../../src-worker/model/kinds/kinds.ts";
import { floorToMs, formatWallTime } from "../../../src-worker/model/time.ts";
import { Spans } from "../../editors/Spans.tsx";
import { engine } from "../../engine/client.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { LevelLabel } from "../../shell/LevelLabel.tsx";
import { copyText } from "../clipboard.ts";
import { IconButton } from "../IconButton.tsx";
import { focusLogs, useKeys } from "../keys.ts";
import shared from "../shared.module.css";
import { openTrace } from "../state/actions.ts";
import { useColumns, useExplorer, useExplorerStore, useSetting, useUpdate } from "../state/context.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import { toggleMark, useHighlighter } from "../timeline/annotate.tsx";
import { copyLink } from "../toolbar/copy-link.ts";
import classes from "./Details.module.css";
import { FieldTree } from "./FieldTree.tsx";

function Sections({ detail }: { detail: RowDetail }): ReactElement {
  const columns = useColumns();
  const highlight = useHighlighter();
  const isTable = useExplorer(({ source }) => can(source, "isTable"));
  // A table's columns are the row's content. A line source's only say where the line came from.
  const origin = isTable ? [] : detail.fields.filter(({ field }) => columns.includes(field));
  const trees = { Fields: detail.fields.filter((node) => !origin.includes(node)), Origin: origin };
  return (
    <>
      {detail.notes.map((note) => (
        <p key={note} className={classes.note}>
          {note}
        </p>
      ))}
      <h2 className={classes.heading}>
        Raw line
        <IconButton
          icon={IconCopy}
          label="Copy the raw line"
          onClick={() => copyText(detail.raw.map(({ text }) => text).join(""), "Line")}
        />
      </h2>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a long line scrolls, and keys must reach it */}
      <pre className={`${shared.mono} ${classes.raw}`} tabIndex={0} data-ref={detail.ref} data-field="body">
        <Spans cell={highlight(detail.raw)} />
      </pre>
      <p className={classes.reason}>
        {detail.layout && (
          <>
            Layout: <b>{detail.layout}</b>
            <br />
          </>
        )}
        Why <LevelLabel level={detail.severity} />: {detail.reason}
      </p>
      {Object.entries(trees).map(
        ([title, nodes]) =>
          nodes.length > 0 && (
            <section key={title}>
              <h2 className={classes.heading}>{title}</h2>
              <FieldTree nodes={nodes} depth={0} time={detail.time} />
            </section>
          ),
      )}
    </>
  );
}

export function DetailsPanel(): ReactElement {
  const store = useExplorerStore();
  const update = useUpdate();
  const ref = useSetting("row");
  const timeZone = useSetting("timeZone");
  const inContext = useSetting("context") !== "";
  const isMarked = useSetting("marks").some((mark) => mark.ref === ref);
  const isLoading = useExplorer(({ status }) => status.phase === "loading");
  const ask = useCallback((view: View, signal: AbortSignal) => engine.detail(view, ref, signal), [ref]);
  const { data: detail, error, fresh } = useAnswer(ask, REST_MS.tool);

  function close(): void {
    update({ row: "", context: "" }, "replace");
    focusLogs();
  }

  const traceId = useSetting("tab") === "logs" ? detail?.traceId : undefined;
  function showTrace(): void {
    if (traceId && detail?.ref === ref) openTrace(store, traceId, detail.time === null ? null : floorToMs(detail.time));
  }
  useKeys({ t: showTrace });

  return (
    <>
      <div className={shared.strip}>
        {detail && <LevelLabel level={detail.severity} />}
        <span className={`${shared.mono} ${shared.clipped} ${classes.time}`}>
          {detail &&
            (detail.time === null ? "no time" : formatWallTime(detail.time, timeZone).replace(/(000){1,2}$/, ""))}
        </span>
        <IconButton icon={IconLink} label="Copy a link to this row" onClick={() => copyLink(store, { pin: true })} />
        <IconButton icon={IconX} label="Close the details" onClick={close} />
      </div>
      <div className={classes.buttons}>
        {traceId && (
          <Button
            size="compact-xs"
            flex="none"
            variant="default"
            leftSection={<IconTimeline size={14} />}
            onClick={showTrace}
          >
            Trace
          </Button>
        )}
        <Button
          size="compact-xs"
          flex="none"
          variant={isMarked ? "light" : "default"}
          aria-pressed={isMarked}
          leftSection={<IconFlag size={14} />}
          onClick={() => detail?.ref === ref && toggleMark(store, detail)}
        >
          Mark
        </Button>
        <Button
          size="compact-xs"
          flex="none"
          variant={inContext ? "light" : "default"}
          aria-pressed={inContext}
          leftSection={<IconListSearch size={14} />}
          onClick={() => update({ context: inContext ? "" : "stream" })}
        >
          Context
        </Button>
      </div>
      <div className={`${shared.scroll} ${classes.body}`} aria-busy={!fresh}>
        <ErrorNotice error={error} />
        {!error && detail && <Sections detail={detail} />}
        {!error && detail === null && !isLoading && (
          <p className={classes.note}>
            This row is not among the source's rows any more, or lies outside the time range.
          </p>
        )}
      </div>
    </>
  );
}
