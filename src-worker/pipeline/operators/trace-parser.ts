import * as z from "zod";
import { fail } from "../failure.ts";
import { RecordField } from "../field.ts";
import { defineEdit, type Edit, type SettingsOf } from "./operator.ts";
import { field } from "./settings.ts";

const origin = z.strictObject({ parse_from: field }).optional().describe("Such as { parse_from: body.id }");

export const traceSettings = { trace_id: origin, span_id: origin, trace_flags: origin };

/** A row has no place of its own for trace context, so it goes to the attributes of the same names. */
export function traceEdit(settings: SettingsOf<typeof traceSettings>): Edit {
  const parts = (["trace_id", "span_id", "trace_flags"] as const).map((name) => ({
    name,
    from: settings[name]?.parse_from ?? new RecordField("body", [name]),
  }));
  return (record) => {
    const faulty: RecordField[] = [];
    for (const { name, from } of parts) {
      const value = from.get(record) ?? "";
      if (typeof value !== "string" || value.length % 2 !== 0 || /[^\da-f]/i.test(value)) faulty.push(from);
      else if (value !== "") record.attributes[name] = value.toLowerCase();
    }
    if (faulty.length > 0) fail(`not hexadecimal bytes: ${faulty.join(", ")}`);
  };
}

export const scopeNameSettings = { parse_from: field };

export function scopeNameEdit({ parse_from }: SettingsOf<typeof scopeNameSettings>): Edit {
  return (record) => {
    record.attributes.scope_name = parse_from.requireText(record);
  };
}

export const traceParser = defineEdit("Sets trace_id, span_id and trace_flags from fields", traceSettings, traceEdit);
export const scopeNameParser = defineEdit("Sets scope_name from a field", scopeNameSettings, scopeNameEdit);
