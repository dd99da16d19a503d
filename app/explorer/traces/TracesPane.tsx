import { SegmentedControl } from "@mantine/core";
import { type ReactElement, useCallback } from "react";
import type { View } from "../../../src-worker/engine/api.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { joinNanos } from "../../../src-worker/model/time.ts";
import type { TraceList, TraceOrder } from "../../../src-worker/model/traces.ts";
import { engine } from "../../engine/client.ts";
import { formatRowTime } from "../grid/row-time.ts";
import { formatCompact, formatCount } from "../numbers.ts";
import shared from "../shared.module.css";
import { openTrace } from "../state/actions.ts";
import { useExplorerStore, useSetting, useUpdate } from "../state/context.ts";
import { REST_MS, useAnswer } from "../state/use-answer.ts";
import { Remark, ToolPane } from "../tools/ToolPane.tsx";
import { OpenTrace } from "./OpenTrace.tsx";
import classes from "./Traces.module.css";
import { formatMs, Service } from "./Waterfall.tsx";

/** A trace that takes so many times as long as is typical stands out. */
const UNUSUAL_RATIO = 2;

function Table({ traces, order }: { traces: TraceList["traces"]; order: TraceOrder }): ReactElement {
  const store = useExplorerStore();
  const timeZone = useSetting("timeZone");
  const longestMs = Math.max(Number.MIN_VALUE, ...traces.map(({ durationMs }) => durationMs));
  const written = (ms: number): string => formatRowTime(joinNanos(ms), timeZone, true);
  const days = new Set([Date.now(), ...traces.map(({ startMs }) => startMs)].map((ms) => written(ms).slice(0, 10)));
  return (
    <table
      className={`${shared.table} ${classes.list}`}
      aria-label="Traces"
      data-order={order}
      data-dated={days.size > 1 || undefined}
    >
      <thead>
        <tr>
          <th className={classes.started}>Started</th>
          <th>Request</th>
          <th className={`${shared.number} ${classes.took}`}>Duration</th>
          <th className={classes.length} aria-label="Share of the longest" />
          <th className={`${shared.number} ${classes.typical}`}>Typical</th>
          <th className={`${shared.number} ${classes.count}`}>Services</th>
          <th className={`${shared.number} ${classes.count}`}>Rows</th>
          <th className={classes.outcome}>First error</th>
        </tr>
      </thead>
      <tbody>
        {traces.map(({ id, service, name, startMs, durationMs, typicalMs, services, rows, firstError }) => {
          const ratio = typicalMs ? durationMs / typicalMs : 0;
          return (
            <tr key={id} data-failed={firstError ? true : undefined} onClick={() => openTrace(store, id, startMs)}>
              <td className={`${classes.started} ${shared.mono} ${shared.dimmed}`}>
                {formatRowTime(joinNanos(startMs), timeZone, days.size > 1)}
              </td>
              <td>
                <button type="button" className={`${shared.plain} ${classes.named}`} title={`${name}\n${id}`}>
                  <Service name={service} />
                  <span className={`${shared.mono} ${shared.clipped}`}>{name}</span>
                </button>
              </td>
              <td className={shared.number}>{formatMs(durationMs)}</td>
              <td className={classes.length}>
                <i style={{ width: `${(100 * durationMs) / longestMs}%` }} />
              </td>
              <td className={`${shared.number} ${classes.typical}`}>
                {ratio >= UNUSUAL_RATIO && <b>{formatCompact(Number(ratio.toPrecision(2)))} × </b>}
                <span className={shared.dimmed}>{typicalMs === null ? "–" : formatMs(typicalMs)}</span>
              </td>
              <td className={`${shared.number} ${classes.count}`}>{formatCount(services)}</td>
              <td className={`${shared.number} ${classes.count}`}>{formatCount(rows)}</td>
              <td className={`${classes.outcome} ${shared.clipped}`} title={firstError?.message}>
                {firstError && (
                  <>
                    <b>{firstError.service}</b> <span className={shared.mono}>{firstError.message}</span>
                  </>
                )}
              </td>
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}

function List(): ReactElement {
  const update = useUpdate();
  const order = useSetting("traceOrder");
  const hasQuery = useSetting("query").trim() !== "";
  const ask = useCallback((view: View, signal: AbortSignal) => engine.traces(view, order, signal), [order]);
  const answer = useAnswer(ask, REST_MS.tool);
  const { data } = answer;
  const isCut = data && data.traces.length < (order === "failed" ? data.failed : data.total) && answer.fresh;
  const strip = (
    <>
      <SegmentedControl<TraceOrder>
        size="xs"
        flex="none"
        aria-label="Which traces"
        value={order}
        data={[
          { value: "slowest", label: "Slowest" },
          { value: "failed", label: "Failed" },
        ]}
        onChange={(traceOrder) => update({ traceOrder })}
      />
      {data && (
        <span>
          <b>{countOf(data.total, "trace")}</b>
          {hasQuery && " with a matching row"}, {formatCount(data.failed)} failed
          <span className={shared.dimmed}>
            {isCut && ` · The ${data.traces.length} ${order === "failed" ? "newest" : "slowest"} are listed`}
            {data.remarks.map((remark) => ` · ${remark}`)}
          </span>
        </span>
      )}
    </>
  );
  return (
    <ToolPane strip={strip} answer={answer}>
      {({ total, traces }) => {
        if (total === 0) return <Remark>None of these rows has both a time and a trace or request id.</Remark>;
        if (traces.length === 0) return <Remark>None of these traces has an error.</Remark>;
        return <Table traces={traces} order={order} />;
      }}
    </ToolPane>
  );
}

export function TracesPane(): ReactElement {
  const id = useSetting("trace");
  return id === "" ? <List /> : <OpenTrace key={id} id={id} />;
}
