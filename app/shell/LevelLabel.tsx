import type { ReactElement } from "react";
import classes from "./LevelLabel.module.css";
import { levelCssColor } from "./level-color.ts";

export function LevelLabel({ level }: { level: string }): ReactElement {
  return (
    <span className={classes.label} style={{ color: levelCssColor(level, "text") }}>
      {level}
    </span>
  );
}
