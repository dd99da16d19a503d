import type { EntryBatch } from "../model/entries.ts";
import { type LevelColumn, STANDARD_LEVELS } from "../model/levels.ts";

/** The entries at these ascending indexes, with their levels. The text is shared, not copied. */
export function pickEntries(batch: EntryBatch, levels: LevelColumn, indexes: number[]): [EntryBatch, LevelColumn] {
  const { extras } = batch;
  const picked: EntryBatch = {
    ...batch,
    length: indexes.length,
    starts: Uint32Array.from(indexes, (index) => batch.starts[index]!),
    ends: Uint32Array.from(indexes, (index) => batch.ends[index]!),
    timeMs: Float64Array.from(indexes, (index) => batch.timeMs[index]!),
    subMsNanos: Uint32Array.from(indexes, (index) => batch.subMsNanos[index]!),
    lines: Uint32Array.from(indexes, (index) => batch.lines[index]!),
    extras: extras && indexes.map((index) => extras[index]),
  };
  return [picked, { names: levels.names, codes: Uint16Array.from(indexes, (index) => levels.codes[index]!) }];
}

/** Levels that are already known, as a column. */
export function levelColumnOf(levels: readonly string[]): LevelColumn {
  const names = [...new Set([...STANDARD_LEVELS, ...levels])];
  const codeByName = new Map(names.map((name, code) => [name, code]));
  return { names, codes: Uint16Array.from(levels, (level) => codeByName.get(level)!) };
}
