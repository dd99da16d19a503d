import { compilePattern, type Pattern } from "../language/regex/pattern.ts";
import { batchOf, type Entry, type EntryBatch, entriesOf } from "../model/entries.ts";
import { parseJson, stringifyJson, valueToText } from "../model/json.ts";
import type { AnsiMark, EntryExtras } from "../model/row.ts";
import type { MaskingRule } from "../model/source/processing.ts";
import { isMap, setKey, type Value, type ValueMap } from "../model/value.ts";
import { applyReplacements, findSecrets, shiftMarks, withQuotedNumbers } from "./masking/replacements.ts";
import { within } from "./setting-error.ts";

export interface Masker {
  maskText(text: string): string;
  /** Masks the text, the extras and the columns. It never changes the batch that it is given. */
  maskBatch(batch: EntryBatch): EntryBatch;
}

type Rules = readonly { pattern: Pattern; placeholder: string }[];

function maskMarked(rules: Rules, text: string, ansi?: AnsiMark[]): { text: string; ansi?: AnsiMark[] } {
  let masked = { text, ansi };
  for (const { pattern, placeholder } of rules) {
    const secrets = findSecrets(masked.text, pattern).map((span) => ({ ...span, text: placeholder }));
    if (secrets.length === 0) continue;
    const replacements = withQuotedNumbers(masked.text, secrets);
    masked = {
      text: applyReplacements(masked.text, replacements),
      ansi: masked.ansi && shiftMarks(masked.ansi, replacements),
    };
  }
  return masked;
}

const maskText = (rules: Rules, text: string): string => maskMarked(rules, text).text;

function maskValue(rules: Rules, value: Value): Value {
  if (Array.isArray(value)) return value.map((item) => maskValue(rules, item));
  if (isMap(value)) return maskMap(rules, value);
  const text = valueToText(value);
  const masked = maskText(rules, text);
  return masked === text ? value : masked;
}

/** The placeholder of a rule that knows a secret by its key, such as `"password":"[^"]*"` or `password=\S+`. */
function placeholderByKey(rules: Rules, key: string, value: Value): string | undefined {
  if (isMap(value)) return undefined;
  const spellings = [
    [`${JSON.stringify(key)}:`, stringifyJson(value)],
    [`${JSON.stringify(key)}: `, stringifyJson(value)],
    [`${key}=`, valueToText(value)],
  ] as const;
  return rules.find(({ pattern }) =>
    spellings.some(([name, text]) =>
      findSecrets(name + text, pattern).some(({ from, to }) => from < name.length && to > name.length),
    ),
  )?.placeholder;
}

function maskMap(rules: Rules, map: ValueMap): ValueMap {
  const masked: ValueMap = {};
  for (const [key, value] of Object.entries(map)) {
    setKey(masked, maskText(rules, key), placeholderByKey(rules, key, value) ?? maskValue(rules, value));
  }
  return masked;
}

/** Its type makes a new kind of extra a compile error until masking has a rule for it. */
const EXTRAS: {
  [Key in keyof Required<EntryExtras>]: (rules: Rules, extra: NonNullable<EntryExtras[Key]>) => unknown;
} = {
  ansi: (rules, marks) => marks.map(([at, codes]) => [at, maskText(rules, codes) === codes ? codes : "0"]),
  columns: maskMap,
  attributes: maskMap,
  resource: maskMap,
  structured: (_, flag) => flag,
  raw: maskText,
  level: maskText,
  priorityLevel: (_, level) => level,
  failures: (rules, reasons) => reasons.map((reason) => maskText(rules, reason)),
  cutBytes: (_, count) => count,
};

function maskEntry(rules: Rules, entry: Entry): Entry {
  const { text, ansi } = maskMarked(rules, entry.text, entry.extras?.ansi);
  if (!entry.extras) return { ...entry, text };
  const structured = entry.extras.structured && parseJson(text) !== undefined ? true : undefined;
  const extras = Object.entries({ ...entry.extras, ansi, structured })
    .filter(([, extra]) => extra !== undefined)
    .map(([key, extra]) => [key, EXTRAS[key as keyof EntryExtras](rules, extra as never)]);
  return { ...entry, text, extras: Object.fromEntries(extras) as EntryExtras };
}

/** Rules apply in order, each to the result of the one before. Patterns always run in linear time. */
export function createMasker(settings: readonly MaskingRule[]): Masker {
  const rules = settings.map(({ text, placeholder }, index) => ({
    pattern: within(["masking", index, "text"], () => compilePattern(text, { linear: true })),
    placeholder,
  }));
  return {
    maskText: (text) => maskText(rules, text),
    maskBatch(batch: EntryBatch): EntryBatch {
      if (rules.length === 0) return batch;
      const entries = entriesOf(batch).map((entry) => maskEntry(rules, entry));
      return batchOf(entries, batch.columns && maskMap(rules, batch.columns));
    },
  };
}
