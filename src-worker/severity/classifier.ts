import { type Entry, type EntryBatch, entriesOf } from "../model/entries.ts";
import { type LevelColumn, STANDARD_LEVELS, standardSynonym } from "../model/levels.ts";
import type { SeverityTrace } from "../model/severity-trace.ts";
import type { SeverityRules } from "../model/source/severity-rules.ts";

export interface Classifier {
  classify(batch: EntryBatch): LevelColumn;
  explain(entry: Entry): SeverityTrace;
}

export function createClassifier(_rules: SeverityRules): Classifier {
  const names: string[] = [...STANDARD_LEVELS];
  const explain = ({ text, extras }: Entry): SeverityTrace => {
    const word = extras?.level ?? /(?:level"?[=:] ?"?|\[| (?=[A-Z]{4})|^)([A-Za-z]+)\b(?![=])/.exec(text)?.[1] ?? "";
    const level = standardSynonym(word) ?? "UNKNOWN";
    return { text, extractRule: 0, match: null, extracted: word, remapRule: null, level, reason: `Read "${word}".` };
  };
  return {
    explain,
    classify: (batch) => ({
      names,
      codes: Uint16Array.from(entriesOf(batch), (entry) => names.indexOf(explain(entry).level)),
    }),
  };
}
