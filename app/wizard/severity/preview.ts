import type { SeverityTrace } from "../../../src-worker/model/levels.ts";
import { levelRank, STANDARD_LEVELS } from "../../../src-worker/model/levels.ts";

export interface PreviewLine extends SeverityTrace {
  /** Its place in the sample. */
  index: number;
  /** The ids of the rules that applied. Unlike a position, an id stays right while rules are moved. */
  ruleIds: { extract?: number; remap?: number };
}

/** Which lines are listed: those of one level, or those that one rule applied to. */
export type LineFilter = { level: string } | { ruleId: number } | null;

export function passes({ level, ruleIds }: PreviewLine, filter: LineFilter): boolean {
  if (filter === null) return true;
  return "level" in filter
    ? level === filter.level
    : ruleIds.extract === filter.ruleId || ruleIds.remap === filter.ruleId;
}

/** Most severe first. */
export function countLevels(lines: readonly PreviewLine[]): [level: string, count: number][] {
  const counts = new Map<string, number>();
  for (const { level } of lines) counts.set(level, (counts.get(level) ?? 0) + 1);
  return [...counts].sort(([a, countA], [b, countB]) => levelRank(a) - levelRank(b) || countB - countA);
}

/** Values that were extracted, met no remap rule and are no standard level, the most common first. */
export function unmappedValues(lines: readonly PreviewLine[]): [value: string, count: number][] {
  const standard: readonly string[] = STANDARD_LEVELS;
  return countLevels(lines.filter(({ level, remapRule }) => remapRule === null && !standard.includes(level))).sort(
    (a, b) => b[1] - a[1],
  );
}

/** Rounded, but never to 0% while there are some, nor to 100% while there are others. */
export function percent(part: number, whole: number): string {
  const rounded = whole === 0 ? 0 : Math.round((part / whole) * 100);
  if (rounded === 0 && part > 0) return "<1%";
  return rounded === 100 && part < whole ? ">99%" : `${rounded}%`;
}

const EXCERPT_LENGTH = 240;
const MATCH_MARGIN = 60;

/** The part of a long entry to show: its start, unless the match lies further on. */
export function excerptOf({ text, match }: SeverityTrace): { from: number; to: number } {
  const from = match && match.to > EXCERPT_LENGTH ? Math.max(0, match.from - MATCH_MARGIN) : 0;
  const lineEnd = text.indexOf("\n", match?.to ?? 0);
  return { from, to: Math.min(from + EXCERPT_LENGTH, lineEnd < 0 ? text.length : lineEnd) };
}
