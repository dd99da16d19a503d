import { Button } from "@mantine/core";
import { IconArrowLeft, IconCopy, IconLink } from "@tabler/icons-react";
import { type ReactElement, useCallback, useEffect, useMemo, useState } from "react";
import type { View } from "../../../src-worker/engine/api.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { can } from "../../../src-worker/model/kinds/kinds.ts";
import { joinNanos, type TimeRange } from "../../../src-worker/model/time.ts";
import { TRACE_REACH_MS, type Trace } from "../../../src-worker/model/traces.ts";
import { engine } from "../../engine/client.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { Loading } from "../../shell/Page.tsx";
import { copyText } from "../clipboard.ts";
import { showRequest } from "../details/FieldTree.tsx";
import { formatRowTime } from "../grid/row-time.ts";
import { IconButton } from "../IconButton.tsx";
import { useKeys } from "../keys.ts";
import shared from "../shared.module.css";
import { NO_TRACE, openTrace, SHOW_LOGS, setRange } from "../state/actions.ts";
import { useExplorer, useExplorerStore, useSetting, useUpdate } from "../state/context.ts";
import { isLive } from "../state/explorer-state.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import { copyLink } from "../toolbar/copy-link.ts";
import { Remark, ToolPane } from "../tools/ToolPane.tsx";
import { describeLeg, timeDifferences, unmatchedSpans } from "./compare.ts";
import classes from "./Traces.module.css";
import { formatMs, Service, type Target, Waterfall } from "./Waterfall.tsx";

/** A trace with no more lines than this opens with all of them in sight. */
const FEW_LINES = 16;

const BASES: Record<Trace["basis"], [label: string, meaning: string]> = {
  spans: ["Recorded spans", "Parents and durations are the tracer's own. A pale bar is inferred from lines."],
  "span ids": [
    "Inferred from span ids",
    "Each span runs from its first line to its last. Unless a line names the parent, that is the span under way.",
  ],
  services: [
    "Inferred from services",
    "The lines have no span ids, so each service is one span, from its first line to its last.",
  ],
};

function Findings({ trace, onShow }: { trace: Trace; onShow(target: Target): void }): ReactElement {
  const timeZone = useSetting("timeZone");
  const { spans, lines, gaps, firstError, remarks } = trace;
  const [gap] = gaps;
  const serviceOf = (span: number): string => spans[span]?.service ?? "";
  const [basis, meaning] = BASES[trace.basis];
  const services = new Set(spans.map(({ service }) => service)).size;
  return (
    <>
      <p className={classes.facts}>
        <span className={classes.basis} title={meaning}>
          {basis}
        </span>
        <span>{formatRowTime(joinNanos(Date.parse(trace.start)), timeZone, true)}</span>
        <span>
          {countOf(services, "service")}, {countOf(spans.length, "span")}, {countOf(lines.length, "line")}
        </span>
        <span className={classes.id}>
          <span className={`${shared.mono} ${shared.clipped}`}>{trace.id}</span>
          <IconButton icon={IconCopy} label="Copy the id" onClick={() => copyText(trace.id, "Id")} />
        </span>
      </p>
      {firstError && (
        <button
          type="button"
          className={`${shared.plain} ${classes.finding}`}
          data-kind="error"
          onClick={() => onShow({ span: firstError.span })}
        >
          <b>First error</b>
          <span>
            in {serviceOf(firstError.span)} after {formatMs(firstError.atMs)}:{" "}
            <span className={shared.mono}>{firstError.message}</span>
          </span>
        </button>
      )}
      {gap && (
        <button
          type="button"
          className={`${shared.plain} ${classes.finding}`}
          data-kind="gap"
          onClick={() => onShow({ span: gap.to })}
        >
          <b>Longest gap</b>
          <span>
            {formatMs(gap.durationMs)} {describeLeg(serviceOf(gap.from), serviceOf(gap.to))}
            {gaps.length > 1 && (
              <span className={shared.dimmed}>
                {" "}
                · {gaps.length} long gaps take {formatMs(gaps.reduce((sum, { durationMs }) => sum + durationMs, 0))}
              </span>
            )}
          </span>
        </button>
      )}
      {remarks.map((remark) => (
        <p key={remark} className={classes.finding}>
          <b>Incomplete</b>
          <span>{remark}</span>
        </p>
      ))}
    </>
  );
}

function Difference({ trace, typical, among }: { trace: Trace; typical: Trace; among: number }): ReactElement {
  const store = useExplorerStore();
  return (
    <p className={classes.finding} data-kind="typical">
      <b>Typical</b>
      <span>
        {formatMs(typical.durationMs)}, the median of {countOf(among, "other")} of its kind
        {typical.firstError && ", which all failed"}
        {timeDifferences(trace, typical).map(({ place, extraMs }) => (
          <span key={place}>
            {" · "}
            <b>
              {extraMs > 0 ? "+" : "−"}
              {formatMs(Math.abs(extraMs))}
            </b>{" "}
            {place}
          </span>
        ))}
        {" · "}
        <button
          type="button"
          className={shared.link}
          onClick={() => openTrace(store, typical.id, Date.parse(typical.start))}
        >
          Open it
        </button>
      </span>
    </p>
  );
}

function Body({ trace, showsLines }: { trace: Trace; showsLines: boolean }): ReactElement {
  const update = useUpdate();
  const isBeside = useSetting("traceBeside");
  const isScoped = useExplorer(({ state }) => Object.keys(state.scope).length > 0);
  const [target, setTarget] = useState<Target>();
  const { id, service, name, start } = trace;
  const ask = useCallback(
    (view: View, signal: AbortSignal) =>
      engine.typicalTrace(view, { id, service, name, atMs: Date.parse(start) }, signal),
    [id, service, name, start],
  );
  const { data, error } = useAnswer(isBeside ? ask : null, REST_MS.tool);
  const typical = isBeside ? data?.trace : undefined;
  const unmatched = useMemo(
    () => typical && [unmatchedSpans(trace, typical), unmatchedSpans(typical, trace)],
    [trace, typical],
  );
  const common = { scaleMs: Math.max(trace.durationMs, typical?.durationMs ?? 0), showsLines };
  return (
    <div className={classes.body}>
      <div className={classes.findings}>
        <Findings trace={trace} onShow={setTarget} />
        {isScoped && (
          <p className={classes.finding}>
            <b>Incomplete</b>
            <span>
              Only a chosen part of the source is read.{" "}
              <button type="button" className={shared.link} onClick={() => update({ scope: {} })}>
                Read all of it
              </button>
            </span>
          </p>
        )}
        {typical && data && <Difference trace={trace} typical={typical} among={data.among} />}
        {isBeside && data === null && (
          <p className={classes.finding} data-kind="typical">
            <b>Typical</b>
            <span>There is no other trace of this kind. A longer time range may have one.</span>
          </p>
        )}
        {isBeside && <ErrorNotice error={error} />}
      </div>
      <div className={classes.sides}>
        <Waterfall {...common} trace={trace} label="This trace" unmatched={unmatched?.[0]} target={target} />
        {typical && (
          <Waterfall {...common} key={typical.id} trace={typical} label="A typical trace" unmatched={unmatched?.[1]} />
        )}
        {isBeside && data === undefined && !error && <Loading />}
      </div>
    </div>
  );
}

function isNear({ from, to }: TimeRange, atMs: number): boolean {
  const startsLater = from !== null && from > joinNanos(atMs + TRACE_REACH_MS);
  return !startsLater && (to === null || to >= joinNanos(atMs - TRACE_REACH_MS));
}

/**
 * Has the time around a trace read, where a zoom would cut it. A trace far from the range is left alone, since all that
 * lies between would be read too.
 */
function useReadingAround(atMs: number | null): void {
  const store = useExplorerStore();
  const [from, to] = [useExplorer(({ view }) => view?.range.from), useExplorer(({ view }) => view?.range.to)];
  useEffect(() => {
    const { source, input, state, nowMs } = store.getState();
    const readsRange = !can(source, "isTable") && !can(source, "ignoresRange") && input.type !== "snapshot";
    if (!readsRange || isLive(state) || atMs === null || from === undefined || to === undefined) return;
    const [start, end] = [joinNanos(atMs - TRACE_REACH_MS), joinNanos(Math.min(atMs + TRACE_REACH_MS, nowMs))];
    const isRead = (from === null || from <= start) && (to === null || to >= end);
    if (isRead || !isNear({ from, to }, atMs)) return;
    store.setState({ beyond: { from: start, to: end } });
    return () => store.setState({ beyond: null });
  }, [store, atMs, from, to]);
}

function NotFound({ id, atMs }: { id: string; atMs: number | null }): ReactElement {
  const store = useExplorerStore();
  const isLoading = useExplorer(({ status }) => status.phase === "loading");
  const isOutside = useExplorer(({ view }) => atMs !== null && view !== null && !isNear(view.range, atMs));
  if (isLoading) return <Loading />;
  return (
    <Remark>
      No row that was read has the id <span className={shared.mono}>{id}</span>.{" "}
      {isOutside && atMs !== null && (
        <button
          type="button"
          className={shared.link}
          onClick={() => setRange(store, String(atMs - TRACE_REACH_MS), String(atMs + TRACE_REACH_MS))}
        >
          Go to its time
        </button>
      )}
    </Remark>
  );
}

export function OpenTrace({ id }: { id: string }): ReactElement {
  const store = useExplorerStore();
  const update = useUpdate();
  const atMs = useSetting("traceAt");
  const isBeside = useSetting("traceBeside");
  const ask = useCallback(
    (view: View, signal: AbortSignal) => engine.trace(view, { id, atMs: atMs ?? undefined }, signal),
    [id, atMs],
  );
  useReadingAround(atMs);
  const answer = useAnswer(ask, REST_MS.tool);
  const trace = answer.data;
  const [linesChoice, setLinesChoice] = useState<boolean>();
  const showsLines = linesChoice ?? (trace?.lines.length ?? 0) <= FEW_LINES;
  const close = (): void => update({ ...NO_TRACE, row: "" });
  useKeys({ Escape: () => store.getState().state.row === "" && close() });

  const toggle = (label: string, isOn: boolean, onClick: () => void): ReactElement => (
    <Button size="compact-xs" flex="none" variant={isOn ? "light" : "default"} aria-pressed={isOn} onClick={onClick}>
      {label}
    </Button>
  );
  const strip = (
    <div className={classes.head}>
      <IconButton icon={IconArrowLeft} label="Back to the list of traces" onClick={close} />
      {trace && (
        <>
          <h2 className={classes.named}>
            <Service name={trace.service} />
            <span className={`${shared.mono} ${shared.clipped}`}>{trace.name}</span>
            <b>{formatMs(trace.durationMs)}</b>
          </h2>
          <div className={classes.buttons}>
            {toggle("All lines", showsLines, () => setLinesChoice(!showsLines))}
            {toggle("Beside a typical one", isBeside, () => update({ traceBeside: !isBeside }))}
            <Button
              size="compact-xs"
              flex="none"
              variant="default"
              onClick={() => showRequest(store, trace.query, joinNanos(Date.parse(trace.start)), SHOW_LOGS)}
            >
              Show in Logs
            </Button>
            <IconButton
              icon={IconLink}
              label="Copy a link to this trace"
              onClick={() => copyLink(store, { pin: true })}
            />
          </div>
        </>
      )}
    </div>
  );
  return (
    <ToolPane strip={strip} answer={answer}>
      {(found) => (found ? <Body trace={found} showsLines={showsLines} /> : <NotFound id={id} atMs={atMs} />)}
    </ToolPane>
  );
}
