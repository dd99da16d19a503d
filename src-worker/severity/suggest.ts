import type { TextSpan } from "../model/errors.ts";
import type { ExtractRule, SeverityRules } from "../model/source/severity-rules.ts";

export function suggestRules(_lines: readonly string[]): SeverityRules {
  return { extract: [{ type: "auto" }], remap: [] };
}

export function proposeRegex(line: string, selection: TextSpan): ExtractRule {
  return { type: "regex", pattern: `(${line.slice(selection.from, selection.to).replace(/\W/g, "\\$&")})`, group: 1 };
}
