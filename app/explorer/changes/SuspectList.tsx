import type { CSSProperties, ReactElement } from "react";
import type { Explanation, Reason, ReasonKind, Suspect } from "../../../src-worker/model/suspects.ts";
import { levelCssColor } from "../../shell/level-color.ts";
import { stretchOfRange } from "../chart/stretch.ts";
import { originColor } from "../origins.ts";
import shared from "../shared.module.css";
import { filterBy, SHOW_LOGS } from "../state/actions.ts";
import { useExplorerStore } from "../state/context.ts";
import { Template } from "../tools/ChoiceCells.tsx";
import { Remark } from "../tools/ToolPane.tsx";
import classes from "./Changes.module.css";

const KIND_LABELS: Record<ReasonKind, string> = {
  new: "new",
  more: "more",
  vanished: "vanished",
  cut_short: "cut short",
  slower: "slower",
  restarted: "restarted",
};
const PICTURE_HEIGHT = 18;

/** The baseline's bars in grey and the incident's in colour, on one scale. */
function Picture({ before, after }: Reason["picture"]): ReactElement {
  const bars = [...before, null, ...after];
  const top = Math.max(...bars.map((value) => value ?? 0)) || 1;
  return (
    <svg
      className={classes.picture}
      viewBox={`0 0 ${bars.length} ${PICTURE_HEIGHT}`}
      preserveAspectRatio="none"
      role="img"
      aria-label="Before and after"
    >
      {bars.map((value, index) => {
        const height = Math.max(1, ((value ?? 0) / top) * PICTURE_HEIGHT);
        return (
          value !== null && (
            <rect
              key={index}
              data-after={index > before.length || undefined}
              x={index}
              y={PICTURE_HEIGHT - height}
              width={0.8}
              height={height}
            />
          )
        );
      })}
    </svg>
  );
}

function SuspectItem({
  suspect,
  isFirst,
  compared,
}: {
  suspect: Suspect;
  isFirst: boolean;
  compared: Explanation["compared"];
}): ReactElement {
  const store = useExplorerStore();
  const { service, query, score, follows, reasons } = suspect;
  function show({ kind, query: rows }: Reason): void {
    // What vanished is only in the baseline, which may lie before the range.
    const baseline = compared?.baseline.range;
    const start = store.getState().view?.range.from ?? null;
    const isOutside =
      kind === "vanished" && baseline && baseline.from !== null && start !== null && baseline.from < start;
    const stretch = isOutside ? stretchOfRange(baseline) : null;
    filterBy(store, rows, {
      ...SHOW_LOGS,
      ...(stretch && { from: `${stretch.fromMs}`, to: `${stretch.toMs}`, live: false }),
    });
  }
  return (
    <li
      className={classes.suspect}
      style={{ "--suspect-ink": levelCssColor(isFirst ? "ERROR" : "WARN", "text") } as CSSProperties}
    >
      <div className={classes.who}>
        <button
          type="button"
          className={`${shared.plain} ${classes.service}`}
          title="Show this service's rows"
          onClick={() => filterBy(store, query, SHOW_LOGS)}
        >
          <i style={{ background: originColor(service) }} />
          {service}
        </button>
        <span className={classes.score} title="The score ranks suspects, and is no probability">
          <span>
            <i style={{ width: `${score * 100}%` }} />
          </span>
          {score.toFixed(2)}
        </span>
        {follows !== null && <span className={shared.dimmed}>follows {follows}</span>}
      </div>
      <div className={classes.reasons}>
        {reasons.map((reason) => (
          <button
            key={reason.text + reason.query}
            type="button"
            className={`${shared.plain} ${classes.reason}`}
            title="Show the rows behind this"
            onClick={() => show(reason)}
          >
            <span className={classes.kind}>{KIND_LABELS[reason.kind]}</span>
            <Picture {...reason.picture} />
            <span className={classes.text}>
              <Template text={reason.text} />
            </span>
          </button>
        ))}
      </div>
    </li>
  );
}

export function SuspectList({
  explanation: { suspects, compared, remarks },
}: {
  explanation: Explanation;
}): ReactElement {
  if (!compared) return <Remark>{remarks.join(" ")}</Remark>;
  const notes =
    suspects.length > 0 ? remarks : ["No service differs from the baseline by more than chance.", ...remarks];
  return (
    <>
      {suspects.length > 0 && (
        <ol className={classes.suspects} aria-label="Suspects">
          {suspects.map((suspect, rank) => (
            <SuspectItem key={suspect.service} suspect={suspect} isFirst={rank === 0} compared={compared} />
          ))}
        </ol>
      )}
      {notes.length > 0 && <p className={classes.notes}>{notes.join(" ")}</p>}
    </>
  );
}
