import * as z from "zod";
import { compilePattern } from "../language/regex/pattern.ts";
import { messageOf } from "../model/errors.ts";
import { describeIssues } from "../model/issues.ts";
import { type SeverityRules, severityRulesSchema } from "../model/source/severity-rules.ts";

const rule = z.record(z.string(), z.unknown());

export const telescopeRulesSchema = z.object({
  extract: z.array(rule).nullish(),
  /** Older editors wrote a map from pattern to value. */
  remap: z.union([z.array(rule), z.record(z.string(), z.string())]).nullish(),
});

type WrittenRule = z.output<typeof rule>;

function ownKeys(
  { type, path, pattern, group, value, case_insensitive }: WrittenRule,
  list: keyof SeverityRules,
): object {
  const flags = case_insensitive ? { case_insensitive: true } : {};
  if (list === "remap") return { pattern, value, ...flags };
  return type === "json" ? { type, path } : { type, pattern, ...(group === undefined ? {} : { group }), ...flags };
}

function checked<List extends keyof SeverityRules>(list: List, written: WrittenRule): SeverityRules[List][number] {
  const { data, error } = severityRulesSchema.shape[list].unwrap().element.safeParse(ownKeys(written, list));
  if (error) throw new Error(describeIssues(error));
  if ("pattern" in data) {
    const { groupCount } = compilePattern(data.pattern);
    if ("group" in data && (data.group ?? 0) > groupCount) throw new Error(`its pattern has no group ${data.group}`);
  }
  return data;
}

/** Telescope passed over a rule that it could not run, and so does this. With no rules, `auto` finds the level. */
export function fromTelescopeRules(
  rules: z.output<typeof telescopeRulesSchema>,
  warn: (message: string) => void,
): SeverityRules {
  const usable = <List extends keyof SeverityRules>(
    list: List,
    written: WrittenRule[],
  ): SeverityRules[List][number][] =>
    written.flatMap((one, index) => {
      try {
        return [checked(list, one)];
      } catch (error) {
        warn(`${list} rule ${index + 1} is left out: ${messageOf(error)}`);
        return [];
      }
    });
  const remap = Array.isArray(rules.remap)
    ? rules.remap
    : Object.entries(rules.remap ?? {}).map(([pattern, value]) => ({ pattern, value }));
  const extract = usable("extract", rules.extract ?? []);
  return { extract: extract.length > 0 ? extract : [{ type: "auto" }], remap: usable("remap", remap) };
}
