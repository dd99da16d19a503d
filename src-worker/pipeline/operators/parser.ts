import * as z from "zod";
import type { Clock } from "../../model/time.ts";
import { setKey, type Value, type ValueMap } from "../../model/value.ts";
import { Failure, fail } from "../failure.ts";
import { cloneValue, type LogRecord } from "../record.ts";
import { SettingError, within } from "../setting-error.ts";
import { defineEdit, type Edit, type OperatorType, type SettingsOf } from "./operator.ts";
import { field } from "./settings.ts";
import { severityEdit, severitySettings } from "./severity-parser.ts";
import { timeEdit, timeSettings } from "./time-parser.ts";
import { scopeNameEdit, scopeNameSettings, traceEdit, traceSettings } from "./trace-parser.ts";

const parserSettings = {
  parse_from: field.prefault("body"),
  parse_to: field.prefault("attributes"),
  body: field.optional().describe("A field that becomes the body afterwards"),
  timestamp: z.strictObject(timeSettings).optional().describe("The settings of a time_parser to run afterwards"),
  severity: z.strictObject(severitySettings).optional().describe("The settings of a severity_parser to run afterwards"),
  trace: z.strictObject(traceSettings).optional().describe("The settings of a trace_parser to run afterwards"),
  scope_name: z.strictObject(scopeNameSettings).optional().describe("The settings of a scope_name_parser"),
};

/** May also set the record's time and level. */
type Parse = (text: string, record: LogRecord) => Value;

export function zipKeys(keys: readonly string[], values: readonly Value[]): ValueMap {
  if (keys.length !== values.length) fail(`expected ${keys.length} values, but found ${values.length}`);
  const map: ValueMap = {};
  for (const [index, key] of keys.entries()) setKey(map, key, values[index]!);
  return map;
}

/** Every edit is tried before the failures are reported. */
function applyAll(edits: readonly Edit[], record: LogRecord): void {
  const reasons: string[] = [];
  for (const edit of edits) {
    try {
      edit(record);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      reasons.push(error.reason);
    }
  }
  if (reasons.length > 0) fail(reasons.join("; "));
}

function parserEdit(settings: SettingsOf<typeof parserSettings>, parse: Parse, clock: Clock): Edit {
  const { parse_from, parse_to, body, timestamp, severity, trace, scope_name } = settings;
  if (body && String(parse_to) === "body") throw new SettingError(["body"], "cannot be used with parse_to: body");
  const embedded = [
    timestamp && within(["timestamp"], () => timeEdit(timestamp, clock)),
    severity && within(["severity"], () => severityEdit(severity)),
    trace && traceEdit(trace),
    scope_name && scopeNameEdit(scope_name),
  ].filter((edit) => edit !== undefined);
  return (record) => {
    parse_to.set(record, parse(parse_from.requireText(record), record));
    const promoted = body?.get(record);
    if (promoted !== undefined) record.body = cloneValue(promoted);
    applyAll(embedded, record);
  };
}

/** An operator that reads text from one field and writes what it finds to another. */
export function defineParser<Shape extends z.ZodRawShape>(
  summary: string,
  shape: Shape,
  build: (settings: SettingsOf<Shape>, clock: Clock) => Parse,
): OperatorType {
  return defineEdit(summary, { ...shape, ...parserSettings }, (settings, clock) =>
    parserEdit(settings as SettingsOf<typeof parserSettings>, build(settings as SettingsOf<Shape>, clock), clock),
  );
}
