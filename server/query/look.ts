import type { ExportFormat } from "../../src-worker/format/export.ts";

/** How rows are printed, as the options and the terminal decide. */

export const COLOR_CHOICES = ["auto", "always", "never"] as const;

export interface LookOptions {
  format?: ExportFormat;
  color?: (typeof COLOR_CHOICES)[number];
  raw?: true;
  beforeContext?: number;
  afterContext?: number;
  context?: number;
}

export interface Look {
  /** As in the page, rather than as the lines were written. */
  isStyled: boolean;
  hasColor: boolean;
}

export function lookOf({ color = "auto", format = "text", raw }: LookOptions): Look {
  const { NO_COLOR, TERM } = process.env;
  const isWatched = process.stdout.isTTY === true;
  const isStyled = format === "text" && !raw && (isWatched || color === "always");
  return { isStyled, hasColor: isStyled && (color === "always" || (color === "auto" && !NO_COLOR && TERM !== "dumb")) };
}

/** As with `grep`, `-A` and `-B` win over `-C`. */
export function contextOf(options: LookOptions): { before: number; after: number } | undefined {
  const { context = 0, beforeContext: before = context, afterContext: after = context } = options;
  return before + after > 0 ? { before, after } : undefined;
}
