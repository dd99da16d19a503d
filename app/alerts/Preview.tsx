import { Text } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { type ReactElement, useEffect, useState } from "react";
import { type AlertPreview, type AlertRule, figureText } from "../../src-worker/model/alerts.ts";
import { countOf } from "../../src-worker/model/count-of.ts";
import { messageOf } from "../../src-worker/model/errors.ts";
import { formatWallTime, joinNanos, UNIT_MS } from "../../src-worker/model/time.ts";
import { engine } from "../engine/client.ts";
import { useExplorer, useExplorerStore } from "../explorer/state/context.ts";
import classes from "./Alerts.module.css";

const TYPING_MS = 200;
const LISTED_FIRINGS = 4;

type Outcome = { rule: AlertRule; preview?: AlertPreview; error?: unknown };

/** The last answer stays while the next is on its way. It is not asked again as a tail goes on. */
function usePreview(rule: AlertRule | undefined): Outcome | undefined {
  const store = useExplorerStore();
  const isLoaded = useExplorer(({ view, opening, status }) => view !== null && !opening && status.phase !== "loading");
  const [text] = useDebouncedValue(JSON.stringify(rule ?? null), TYPING_MS);
  const [outcome, setOutcome] = useState<Outcome>();
  useEffect(() => {
    const { view } = store.getState();
    const asked: AlertRule | null = JSON.parse(text);
    if (!asked || !view || !isLoaded) return;
    const stop = new AbortController();
    engine.previewAlert(view, asked, stop.signal).then(
      (preview) => stop.signal.aborted || setOutcome({ rule: asked, preview }),
      (error: unknown) => stop.signal.aborted || setOutcome({ rule: asked, error }),
    );
    return () => stop.abort();
  }, [store, text, isLoaded]);
  return outcome;
}

const spanOf = (points: AlertPreview["points"]): [number, number] => [points[0]?.atMs ?? 0, points.at(-1)?.atMs ?? 0];

function Plot({
  rule: { condition },
  preview: { points, firings },
}: {
  rule: AlertRule;
  preview: AlertPreview;
}): ReactElement {
  const [fromMs, toMs] = spanOf(points);
  const threshold = condition.type === "threshold" ? condition.threshold : undefined;
  const values = [0, threshold ?? 1, ...points.flatMap(({ value }) => value ?? [])];
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const x = (ms: number): number => (100 * (ms - fromMs)) / (toMs - fromMs || 1);
  const y = (value: number): number => 96 - (90 * (value - low)) / (high - low || 1);
  const line = points.map(({ atMs, value }, at) => {
    if (value === null) return "";
    const place = `${x(atMs).toFixed(2)} ${y(value).toFixed(2)}`;
    return (points[at - 1]?.value ?? null) === null ? `M${place}h0` : `L${place}`;
  });
  return (
    <div className={classes.plot}>
      <svg
        viewBox="0 0 100 100"
        preserveAspectRatio="none"
        role="img"
        aria-label="The rule's figure over the loaded range"
      >
        {firings.map((one) => (
          <rect
            key={one.fromMs}
            x={Math.min(99.6, x(one.fromMs))}
            width={Math.max(0.4, x(one.toMs ?? toMs) - x(one.fromMs))}
            height={100}
          />
        ))}
        {threshold !== undefined && <line x2={100} y1={y(threshold)} y2={y(threshold)} />}
        <path d={line.join("")} />
      </svg>
      <span>{figureText(high)}</span>
    </div>
  );
}

function Findings({ rule, preview }: { rule: AlertRule; preview: AlertPreview }): ReactElement {
  const { points, firings, remarks } = preview;
  const [fromMs, toMs] = spanOf(points);
  const wall = (ms: number): string => formatWallTime(joinNanos(ms), rule.timeZone).slice(0, 19);
  const short = (ms: number): string => wall(ms).slice(toMs - fromMs < UNIT_MS.d ? 11 : 5);
  const spans = firings
    .slice(0, LISTED_FIRINGS)
    .map((one) => `${short(one.fromMs)} to ${one.toMs === null ? "the end" : short(one.toMs)}`);
  const others = firings.length > LISTED_FIRINGS ? `, and ${firings.length - LISTED_FIRINGS} more` : "";
  return (
    <>
      <Plot rule={rule} preview={preview} />
      <div className={classes.axis}>
        <span>{wall(fromMs)}</span>
        <span>{wall(toMs)}</span>
      </div>
      <Text size="sm" role="status">
        <b>
          {firings.length === 0
            ? "It would not have fired in the loaded range"
            : `It would have fired ${firings.length === 1 ? "once" : countOf(firings.length, "time")}`}
        </b>
        {firings.length > 0 && `: ${spans.join(", ")}${others}`}
      </Text>
      {remarks.length > 0 && (
        <Text size="xs" c="dimmed">
          {remarks.map((remark) => remark.replace(/[^.?]$/, "$&.")).join(" ")}
        </Text>
      )}
    </>
  );
}

/** When the rule would have fired on the rows that the explorer has. */
export function Preview({ rule }: { rule: AlertRule | undefined }): ReactElement {
  const outcome = usePreview(rule);
  const hasFailed = useExplorer(({ failure, status }) => failure !== null || status.phase === "failed");
  const isStale = JSON.stringify(outcome?.rule) !== JSON.stringify(rule);
  const failure = hasFailed ? "The source was not read" : outcome?.error !== undefined && messageOf(outcome.error);
  return (
    <section className={classes.preview} aria-label="Preview" aria-busy={isStale && !hasFailed}>
      {outcome?.preview && !failure ? (
        <Findings rule={outcome.rule} preview={outcome.preview} />
      ) : (
        <Text size="sm" c="dimmed" m="auto" ta="center" role="status">
          {failure ? `No preview. ${failure}` : "Trying the rule on the loaded range…"}
        </Text>
      )}
    </section>
  );
}
