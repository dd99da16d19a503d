import { IconChevronDown, IconChevronRight } from "@tabler/icons-react";
import {
  type CSSProperties,
  type KeyboardEvent,
  memo,
  type ReactElement,
  useEffect,
  useMemo,
  useRef,
  useState,
} from "react";
import { isErrorLevel, standardSynonym } from "../../../src-worker/model/levels.ts";
import type { Trace, TraceLine, TraceSpan } from "../../../src-worker/model/traces.ts";
import { LevelLabel } from "../../shell/LevelLabel.tsx";
import { levelCssColor } from "../../shell/level-color.ts";
import { formatCompact } from "../numbers.ts";
import { originColor } from "../origins.ts";
import { formatAmount } from "../result/format.ts";
import shared from "../shared.module.css";
import { useSetting, useUpdate } from "../state/context.ts";
import classes from "./Traces.module.css";

/** Deeper spans are not indented further, or their names would have no room. */
const MAX_INDENT = 12;
const AXIS_STEPS = 5;
/** A gap that takes this share of the axis has room for its label. */
const LABELLED_GAP = 0.08;

export function formatMs(ms: number): string {
  return formatAmount(ms < 0.01 ? 0 : Number(ms.toPrecision(3)), "ms");
}

export function Service({ name }: { name: string }): ReactElement {
  return (
    <span className={classes.service} style={{ "--service": originColor(name) } as CSSProperties}>
      {name}
    </span>
  );
}

const share = (ms: number, scaleMs: number): string => `${(100 * ms) / scaleMs}%`;
const indentOf = (depth: number): CSSProperties => ({ "--depth": Math.min(depth, MAX_INDENT) }) as CSSProperties;

function ticksFor(scaleMs: number): number[] {
  const power = 10 ** Math.floor(Math.log10(scaleMs / AXIS_STEPS));
  const step = power * ([1, 2, 5].find((factor) => scaleMs / (factor * power) <= AXIS_STEPS + 1) ?? 10);
  return Array.from({ length: Math.ceil((0.94 * scaleMs) / step) }, (_, index) => index * step);
}

function Dot({ line: { atMs, severity }, scaleMs }: { line: TraceLine; scaleMs: number }): ReactElement {
  const isLoud = isErrorLevel(severity) || standardSynonym(severity) === "WARN";
  const style = { left: share(atMs, scaleMs), background: isLoud ? levelCssColor(severity) : undefined };
  return <i className={isLoud ? classes.loudDot : classes.dot} style={style} />;
}

interface LinesProps {
  span: TraceSpan;
  lines: TraceLine[];
  scaleMs: number;
  firstError: TraceLine | undefined;
}

function Lines({ span, lines, scaleMs, firstError }: LinesProps): ReactElement {
  const update = useUpdate();
  const openRow = useSetting("row");
  return (
    <ul className={classes.lines} style={indentOf(span.depth + 1)}>
      {span.attributes.length > 0 && (
        <li className={`${classes.attributes} ${shared.mono}`}>
          {span.attributes.map(([key, value]) => (
            <span key={key}>
              <span className={shared.dimmed}>{key}=</span>
              {value}
            </span>
          ))}
        </li>
      )}
      {lines.map((line, index) => (
        <li key={index}>
          <button
            type="button"
            className={`${shared.plain} ${classes.row}`}
            aria-current={line.ref === openRow}
            aria-disabled={line.ref === null}
            data-first-error={line === firstError || undefined}
            title={line.message}
            onClick={() => line.ref !== null && update({ row: line.ref }, "replace")}
          >
            <span className={classes.label}>
              <span className={classes.level}>
                <LevelLabel level={line.severity} />
              </span>
              <span className={`${shared.mono} ${shared.clipped}`}>{line.message}</span>
            </span>
            <span className={`${shared.number} ${shared.dimmed}`}>+{formatMs(line.atMs)}</span>
            <span className={classes.track}>
              <Dot line={line} scaleMs={scaleMs} />
            </span>
          </button>
        </li>
      ))}
    </ul>
  );
}

/** A span to scroll to. Each request is a new object. */
export interface Target {
  span: number;
}

interface Props {
  trace: Trace;
  label: string;
  /** The length of the axis, which two traces side by side share. */
  scaleMs: number;
  /** Whether a span's lines show until it is clicked. Those of the first error always do. */
  showsLines: boolean;
  /** The spans that the trace beside it lacks. */
  unmatched?: ReadonlySet<number>;
  target?: Target;
}

function toggled(set: ReadonlySet<number>, member: number): Set<number> {
  const next = new Set(set);
  if (!next.delete(member)) next.add(member);
  return next;
}

function moveFocus(event: KeyboardEvent<HTMLElement>): void {
  const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (!step) return;
  const rows = [...event.currentTarget.querySelectorAll<HTMLElement>(`button.${classes.row}`)];
  rows[rows.indexOf(event.target as HTMLElement) + step]?.focus();
  event.preventDefault();
}

export const Waterfall = memo(function Waterfall(props: Props): ReactElement {
  const { trace, label, showsLines, unmatched, target } = props;
  const { spans, lines, gaps, firstError } = trace;
  const scaleMs = props.scaleMs || 1;
  const [clicked, setClicked] = useState<ReadonlySet<number>>(new Set());
  const [folded, setFolded] = useState<ReadonlySet<number>>(new Set());
  const list = useRef<HTMLUListElement>(null);
  const linesOf = useMemo(() => {
    const bySpan = spans.map((): TraceLine[] => []);
    for (const line of lines) bySpan[line.span]?.push(line);
    return bySpan;
  }, [spans, lines]);

  useEffect(() => setClicked(new Set()), [showsLines]);
  useEffect(() => {
    if (!target) return;
    setFolded(new Set());
    const frame = requestAnimationFrame(() => {
      const row = list.current?.querySelector<HTMLElement>(`[data-span="${target.span}"] > .${classes.row}`);
      row?.scrollIntoView({ block: "center" });
      row?.focus({ preventScroll: true });
    });
    return () => cancelAnimationFrame(frame);
  }, [target]);

  const hidden = new Set<number>();
  for (const [index, { parent }] of spans.entries())
    if (parent !== null && (folded.has(parent) || hidden.has(parent))) hidden.add(index);
  const ticks = ticksFor(scaleMs);
  const stretch = ({ startMs, durationMs }: { startMs: number; durationMs: number }): CSSProperties => ({
    left: share(startMs, scaleMs),
    width: share(durationMs, scaleMs),
  });

  return (
    <div className={classes.side}>
      <div className={classes.waterfall}>
        <div className={`${classes.row} ${classes.axis}`} aria-hidden="true">
          <span className={classes.label}>{label}</span>
          <span className={shared.number}>{formatMs(trace.durationMs)}</span>
          <span className={classes.track}>
            {ticks.map((ms) => (
              <span key={ms} style={{ left: share(ms, scaleMs) }}>
                {ms === 0 ? "0" : formatAmount(ms, "ms", formatCompact)}
              </span>
            ))}
          </span>
        </div>
        <div className={`${classes.row} ${classes.backdrop}`} aria-hidden="true">
          <span className={classes.track}>
            {ticks.map((ms) => (
              <i key={ms} className={classes.rule} style={{ left: share(ms, scaleMs) }} />
            ))}
            {gaps.map((gap) => (
              <i key={gap.startMs} className={classes.gap} style={stretch(gap)} />
            ))}
            {firstError && <i className={classes.errorRule} style={{ left: share(firstError.atMs, scaleMs) }} />}
          </span>
        </div>
        <ul ref={list} className={classes.spans} aria-label={label} onKeyDown={moveFocus}>
          {spans.map((span, index) => {
            if (hidden.has(index)) return null;
            const own = linesOf[index] ?? [];
            const hasMore = own.length + span.attributes.length > 0;
            const isFirstError = firstError?.span === index;
            const isOpen = hasMore && (showsLines || isFirstError) !== clicked.has(index);
            const Chevron = folded.has(index) ? IconChevronRight : IconChevronDown;
            // A gap is labelled on the span that ends it, where no bar is in the way of a call that was waited for.
            const ownGaps = gaps.filter(({ to, durationMs }) => to === index && durationMs >= LABELLED_GAP * scaleMs);
            return (
              <li
                key={index}
                data-span={index}
                data-failed={span.failed || undefined}
                style={{ ...indentOf(span.depth), "--service": originColor(span.service) } as CSSProperties}
              >
                {spans[index + 1]?.parent === index && (
                  <button
                    type="button"
                    className={`${shared.plain} ${classes.fold}`}
                    aria-label={`Calls of ${span.service} ${span.name}`}
                    aria-expanded={!folded.has(index)}
                    onClick={() => setFolded(toggled(folded, index))}
                  >
                    <Chevron size={12} />
                  </button>
                )}
                <button
                  type="button"
                  className={`${shared.plain} ${classes.row}`}
                  aria-expanded={hasMore ? isOpen : undefined}
                  data-first-error={(isFirstError && (firstError.line === null || !isOpen)) || undefined}
                  title={`${span.service}: ${span.name}\nFrom ${formatMs(span.startMs)}, for ${formatMs(span.durationMs)}${span.inferred ? ", inferred from its lines" : ""}`}
                  onClick={() => setClicked(toggled(clicked, index))}
                >
                  <span className={classes.label}>
                    <Service name={span.service} />
                    <span className={`${shared.mono} ${shared.clipped} ${classes.name}`}>{span.name}</span>
                    {span.failed && <span className={classes.failed}>error</span>}
                    {unmatched?.has(index) && <span className={classes.only}>only here</span>}
                  </span>
                  <span className={shared.number}>{span.durationMs > 0 ? formatMs(span.durationMs) : ""}</span>
                  <span className={classes.track}>
                    <i className={classes.bar} data-inferred={span.inferred || undefined} style={stretch(span)} />
                    {own.map((line, place) => (
                      <Dot key={place} line={line} scaleMs={scaleMs} />
                    ))}
                    {ownGaps.map((gap) => (
                      <span key={gap.startMs} className={classes.gapLabel} style={stretch(gap)}>
                        <span>{formatMs(gap.durationMs)}</span>
                      </span>
                    ))}
                  </span>
                </button>
                {isOpen && (
                  <Lines span={span} lines={own} scaleMs={scaleMs} firstError={lines[firstError?.line ?? -1]} />
                )}
              </li>
            );
          })}
        </ul>
      </div>
    </div>
  );
});
