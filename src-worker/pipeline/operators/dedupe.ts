import * as z from "zod";
import { stringifyJson } from "../../model/json.ts";
import { joinNanos, type Nanos } from "../../model/time.ts";
import { isMap } from "../../model/value.ts";
import { fail } from "../failure.ts";
import type { LogRecord } from "../record.ts";
import { defineOperator, type Outlet, type SettingsOf, type Step } from "./operator.ts";
import { duration, field } from "./settings.ts";

const settings = {
  fields: z.array(field).min(1).prefault(["body"]).describe("Entries are repeats when these are all the same"),
  window: duration.prefault("30m").describe("How long after an entry its repeats are hidden"),
  count_field: field
    .refine(({ keys }) => keys.length > 0, "name a key, such as attributes.repeats")
    .prefault("attributes.repeats")
    .describe("Gets the number of repeats hidden"),
};

/** Beyond this many, the oldest window closes early. */
const MAX_WINDOWS = 50_000;

interface Window {
  key: string;
  opened: Nanos;
  /** The entry that will show the count: the first, or the latest repeat once the first has been sent. */
  held: LogRecord | undefined;
  hidden: number;
}

/** Every entry is either a row or counted on one. A followed stream cannot wait for the count, so it comes later. */
function startDedupe({ fields, window, count_field }: SettingsOf<typeof settings>, outlet: Outlet): Step {
  const length = joinNanos(window);
  const windows = new Map<string, Window>();
  let queue: Window[] = [];
  let oldest = 0;
  let live = false;

  const release = (open: Window): void => {
    const { held, hidden } = open;
    if (!held) return;
    open.held = undefined;
    open.hidden = 0;
    if (hidden > 0) count_field.set(held, hidden);
    outlet.send(held);
  };

  const closeBefore = (time: Nanos): void => {
    for (let open = queue[oldest]; open; open = queue[++oldest]) {
      if (time - open.opened < length && queue.length - oldest < MAX_WINDOWS) break;
      release(open);
      if (windows.get(open.key) === open) windows.delete(open.key);
    }
    if (oldest > MAX_WINDOWS || oldest === queue.length) [queue, oldest] = [queue.slice(oldest), 0];
  };

  return {
    process(record: LogRecord): void {
      const values = fields.map((part) => part.get(record));
      if (values.every((value) => value === undefined)) fail(`the entry has none of ${fields.join(", ")}`);
      if (count_field.group === "body" && !isMap(record.body)) fail(`${count_field} would replace the body's text`);
      const key = stringifyJson(values.map((value) => value ?? null));
      const time = record.time ?? 0n;
      closeBefore(time);
      const open = windows.get(key);
      if (!open || time - open.opened >= length || open.opened - time >= length) {
        const opened = { key, opened: time, held: record, hidden: 0 };
        windows.set(key, opened);
        queue.push(opened);
        if (live) release(opened);
        return;
      }
      if (open.held) {
        open.hidden++;
        outlet.drop(live ? open.held : record);
      }
      if (live) open.held = record;
    },
    flush(ended: boolean): void {
      if (ended || !live) for (const open of queue) release(open);
      live = true;
    },
  };
}

export const dedupe = defineOperator("Hides repeats for a while, and counts them", settings, (options) => ({
  start: (outlet) => startDedupe(options, outlet),
}));
