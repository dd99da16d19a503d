import * as z from "zod";
import { UserError } from "../../model/errors.ts";
import { valueToText } from "../../model/json.ts";
import { absorbOrigin, type LogRecord } from "../record.ts";
import { defineOperator, type Outlet, type SettingsOf, type Step } from "./operator.ts";
import { condition, duration, field, joinedSize } from "./settings.ts";

const settings = {
  combine_field: field,
  is_first_entry: condition.optional().describe('True for the first entry of a group, such as body matches "^\\\\S"'),
  is_last_entry: condition.optional().describe("True for the last entry of a group"),
  combine_with: z.string().default("\n"),
  overwrite_with: z.enum(["oldest", "newest"]).default("oldest").describe("Whose other fields the result has"),
  source_identifier: field.optional().describe("Entries join only where this field is the same"),
  max_batch_size: z.int().min(0).default(1000),
  max_unmatched_batch_size: z.int().min(0).default(100),
  max_sources: z.int().positive().default(1000),
  max_log_size: joinedSize,
  force_flush_period: duration.optional().describe("In a live tail, an open group shows after this much silence"),
};

interface Group {
  records: LogRecord[];
  text: string;
  /** Whether it began with an entry that `is_first_entry` accepts. */
  headed: boolean;
}

function startRecombine(options: SettingsOf<typeof settings>, outlet: Outlet): Step {
  const { combine_field, is_first_entry, is_last_entry, source_identifier } = options;
  const groups = new Map<string, Group>();

  const release = (key: string): void => {
    const group = groups.get(key);
    if (!group) return;
    groups.delete(key);
    const [first, ...later] = group.records as [LogRecord, ...LogRecord[]];
    for (const record of later) absorbOrigin(first, record);
    const base = options.overwrite_with === "newest" ? group.records.at(-1)! : first;
    const combined = Object.assign(base, { origin: first.origin, failures: first.failures });
    combine_field.set(combined, group.text);
    outlet.send(combined);
  };

  const isFull = ({ records, text, headed }: Group): boolean =>
    text.length >= options.max_log_size ||
    records.length === options.max_batch_size ||
    (is_first_entry !== undefined && !headed && records.length === options.max_unmatched_batch_size);

  return {
    process(record: LogRecord): void {
      const text = combine_field.requireText(record);
      const headed = is_first_entry?.(record) ?? false;
      const closes = is_last_entry?.(record) ?? false;
      const key = `${valueToText(record.columns.stream)} ${valueToText(source_identifier?.get(record))}`;
      if (headed) release(key);
      const group = groups.get(key) ?? { records: [], text, headed };
      if (group.records.push(record) > 1) group.text += options.combine_with + text;
      groups.set(key, group);
      if (closes || isFull(group)) release(key);
      if (groups.size > options.max_sources) release(groups.keys().next().value!);
    },
    flush(): void {
      for (const key of groups.keys()) release(key);
    },
  };
}

export const recombine = defineOperator("Joins consecutive entries into one", settings, (options) => {
  if (!options.is_first_entry === !options.is_last_entry) {
    throw new UserError("give exactly one of is_first_entry and is_last_entry");
  }
  return { start: (outlet) => startRecombine(options, outlet), holdMs: options.force_flush_period };
});
