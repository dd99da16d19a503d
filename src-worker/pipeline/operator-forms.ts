import * as z from "zod";
import type { OperatorChoices, SettingForm } from "./api.ts";
import { COMMON_KEYS } from "./operators/operator.ts";
import { OPERATOR_GROUPS } from "./operators/table.ts";
import { PRESETS } from "./presets.ts";

type Property = z.core.JSONSchema.JSONSchema;

const INPUT_BY_TYPE: Readonly<Record<string, SettingForm["input"]>> = {
  string: "text",
  number: "number",
  integer: "number",
  boolean: "switch",
};
const EMBEDDED_KEYS = ["body", "timestamp", "severity", "trace", "scope_name"];
const TUNING_KEY = /^(?:max_|header_|overwrite_text|parse_ints|cache|force_flush|non_transparent)/;

function settingForm(key: string, property: Property, required: boolean): SettingForm {
  const fallback: unknown = property.default ?? "";
  return {
    key,
    input: property.enum ? "choice" : (INPUT_BY_TYPE[String(property.type)] ?? "yaml"),
    choices: (property.enum ?? []).map(String),
    required,
    fallback: typeof fallback === "string" && !fallback.includes("\n") ? fallback : JSON.stringify(fallback),
    description: property.description ?? "",
    advanced: COMMON_KEYS.includes(key) || EMBEDDED_KEYS.includes(key) || TUNING_KEY.test(key),
  };
}

/** The forms come from the schemas that check the settings, so a new operator needs no page code. */
export function operatorChoices(): OperatorChoices {
  const operators = Object.entries(OPERATOR_GROUPS).flatMap(([group, types]) =>
    Object.entries(types).map(([type, { summary, schema }]) => {
      const { properties = {}, required = [] } = z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
      const settings = Object.entries(properties)
        .filter(([key]) => key !== "type")
        .map(([key, property]) => settingForm(key, property as Property, required.includes(key)));
      return { type, group, summary, settings };
    }),
  );
  return { operators, presets: [...PRESETS].map(([name, { label }]) => ({ name, label })) };
}
