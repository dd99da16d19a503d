import { stringify } from "yaml";
import { readYaml } from "../../../src-worker/model/yaml.ts";
import type { SettingForm } from "../../../src-worker/pipeline/api.ts";

/** How a setting's value is typed into a one-line field. Text in double quotes may spell a tab or a line break. */

const needsQuotes = (text: string): boolean => text === "" || /[\t\n\r]/.test(text);
const isExpression = (text: string): boolean => /^[^[{"'].*EXPR\(|^EXPR\(/.test(text);

export function settingToText(value: unknown, input: SettingForm["input"]): string {
  if (value === undefined) return "";
  if (typeof value === "string" && needsQuotes(value)) return JSON.stringify(value);
  if (typeof value === "string" && (input === "text" || isExpression(value))) return value;
  return stringify(value, { collectionStyle: "flow", lineWidth: 0 }).trim();
}

function unquoted(text: string): string {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === "string" && needsQuotes(value) ? value : text;
  } catch {
    return text;
  }
}

/** Undefined for an empty field. Throws for YAML that does not parse. */
export function settingFromText(text: string, input: SettingForm["input"]): unknown {
  if (text === "") return undefined;
  if (input === "text" || isExpression(text)) return unquoted(text);
  return readYaml(text, "YAML").value ?? undefined;
}
