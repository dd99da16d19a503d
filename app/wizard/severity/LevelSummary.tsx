import { UnstyledButton } from "@mantine/core";
import type { ReactElement } from "react";
import { LevelLabel } from "../../shell/LevelLabel.tsx";
import { levelCssColor } from "../../shell/level-color.ts";
import classes from "./Preview.module.css";
import { countLevels, percent } from "./preview.ts";
import type { PreviewLink } from "./RuleList.tsx";

const LEVELS_SHOWN = 12;

/** The sample's mix of levels. A click on one lists its lines. */
export function LevelSummary({ lines, filter, onFilter }: PreviewLink): ReactElement {
  const counts = countLevels(lines);
  const known = counts.filter(([level]) => level !== "UNKNOWN");
  const unknown = counts.find(([level]) => level === "UNKNOWN")?.[1] ?? 0;
  const chip = (level: string, figure: string): ReactElement => {
    const listed = filter !== null && "level" in filter && filter.level === level;
    return (
      <UnstyledButton
        key={level}
        className={classes.chip}
        aria-pressed={listed}
        data-unknown={level === "UNKNOWN" ? (unknown > 0 ? "some" : "none") : undefined}
        onClick={() => onFilter(listed ? null : { level })}
      >
        <i style={{ background: levelCssColor(level) }} />
        <LevelLabel level={level} /> <b>{figure}</b>
      </UnstyledButton>
    );
  };
  return (
    <div className={classes.summary}>
      <div className={classes.mix} aria-hidden>
        {[...known, ["UNKNOWN", unknown] as const].map(
          ([level, count]) =>
            count > 0 && <i key={level} style={{ flexGrow: count, background: levelCssColor(level) }} />,
        )}
      </div>
      <fieldset className={classes.chips} aria-label="Levels in the sample">
        {known.slice(0, LEVELS_SHOWN).map(([level, count]) => chip(level, String(count)))}
        {known.length > LEVELS_SHOWN && <span>and {known.length - LEVELS_SHOWN} more</span>}
        {chip("UNKNOWN", `${percent(unknown, lines.length)} (${unknown} of ${lines.length})`)}
      </fieldset>
    </div>
  );
}
