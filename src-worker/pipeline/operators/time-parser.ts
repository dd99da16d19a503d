import * as z from "zod";
import { valueToText } from "../../model/json.ts";
import type { Clock } from "../../model/time.ts";
import { fail } from "../failure.ts";
import { within } from "../setting-error.ts";
import { epochReader } from "../time/epoch.ts";
import { layoutReader } from "../time/layout-reader.ts";
import { gotimeParts, strptimeParts } from "../time/layouts.ts";
import { defineEdit, type Edit, type SettingsOf } from "./operator.ts";
import { field, location } from "./settings.ts";

export const timeSettings = {
  parse_from: field,
  layout_type: z.enum(["strptime", "gotime", "epoch"]).default("strptime"),
  layout: z.string().min(1).describe("Such as %Y-%m-%d %H:%M:%S, 2006-01-02 15:04:05, or ms"),
  location: location.optional().describe("The zone of times that name none"),
};

export function clockAt(clock: Clock, location: string): Clock {
  return location === "Local" ? clock : { ...clock, timeZone: location };
}

export function timeEdit(settings: SettingsOf<typeof timeSettings>, clock: Clock): Edit {
  const { parse_from, layout_type, layout } = settings;
  const zoned = clockAt(clock, settings.location ?? (layout.endsWith("Z") && !layout.endsWith("%Z") ? "UTC" : "Local"));
  const read = within(["layout"], () => {
    if (layout_type === "epoch") return epochReader(layout);
    return layoutReader(layout_type === "gotime" ? gotimeParts(layout) : strptimeParts(layout), zoned);
  });
  return (record) => {
    const value = parse_from.require(record);
    record.time = read(value) ?? fail(`"${valueToText(value).slice(0, 80)}" does not fit the layout ${layout}`);
  };
}

export const timeParser = defineEdit("Sets the time from a field", timeSettings, timeEdit);
