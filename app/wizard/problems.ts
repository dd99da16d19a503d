import { parseFields } from "../../src-worker/language/parse-fields.ts";
import { compilePattern } from "../../src-worker/language/regex/pattern.ts";
import { parsePlan } from "../../src-worker/language/stages/parse-plan.ts";
import { defaultQueryOf } from "../../src-worker/language/stages/upgrade.ts";
import { messageOf } from "../../src-worker/model/errors.ts";
import type { MaskingRule } from "../../src-worker/model/source/processing.ts";
import type { ExtractRule, RemapRule } from "../../src-worker/model/source/severity-rules.ts";
import { RESERVED_SLUGS, type Source, slugSchema } from "../../src-worker/model/source/source.ts";
import { isTimeZone, resolveRange } from "../../src-worker/model/time.ts";

/** The checks that mark a field as it is typed. Each gives what is wrong, or null. */

export type Problem = string | null;

export interface PatternLimits {
  /** The gateway and ClickHouse know no lookarounds or backreferences. */
  linear: boolean;
  /** Patterns that the watchdog has stopped. */
  runaways: readonly string[];
}

const LINEAR: PatternLimits = { linear: true, runaways: [] };

function thrownBy(check: () => unknown): Problem {
  try {
    check();
    return null;
  } catch (error) {
    return messageOf(error);
  }
}

function patternProblem(pattern: string, { linear, runaways }: PatternLimits, group = 0): Problem {
  if (pattern === "") return "Write a pattern";
  if (runaways.includes(pattern))
    return `The pattern ${pattern} ran too long and was stopped. Simplify its repetitions`;
  return thrownBy(() => {
    const { groupCount } = compilePattern(pattern, { linear });
    if (group > groupCount)
      throw new Error(`The pattern has no group ${group}. Put the level in ( ), or take group ${groupCount}`);
  });
}

export function extractProblem(rule: ExtractRule, limits: PatternLimits): Problem {
  if (rule.type === "json") return rule.path.length > 0 ? null : "Name a key";
  return rule.type === "regex" ? patternProblem(rule.pattern, limits, rule.group) : null;
}

export function remapProblem(rule: RemapRule, limits: PatternLimits): Problem {
  return patternProblem(rule.pattern, limits) ?? (rule.value.trim() ? null : "Choose a level");
}

export const maskingProblem = (rule: MaskingRule): Problem => patternProblem(rule.text, LINEAR);

export function multilineProblem({ multiline, masking }: Source): Problem {
  if (typeof multiline === "string") return null;
  return patternProblem(Object.values(multiline)[0] ?? "", { linear: masking.length > 0, runaways: [] });
}

export function timeZoneProblem(name: string | undefined): Problem {
  return name === undefined || isTimeZone(name) ? null : `"${name}" is not an IANA time zone, such as Europe/Berlin`;
}

export function defaultsProblems({
  version,
  defaults = {},
}: Source): Record<"fields" | "query" | "group_by" | "range", Problem> {
  const { fields, group_by, from, to } = defaults;
  return {
    fields: thrownBy(() => fields && parseFields(fields)),
    query: thrownBy(() => parsePlan(defaultQueryOf({ version, defaults }), [])),
    group_by: thrownBy(() => group_by && parseFields(group_by)),
    range: thrownBy(() => resolveRange(from, to, { nowMs: Date.now(), timeZone: "UTC" })),
  };
}

export function slugProblem(slug: string | undefined, taken: readonly string[]): Problem {
  if (!slug) return "Give the source a slug";
  if (RESERVED_SLUGS.includes(slug)) return `The slug "${slug}" is reserved`;
  if (taken.includes(slug)) return `The slug "${slug}" is taken`;
  const [issue] = slugSchema.safeParse(slug).error?.issues ?? [];
  return issue ? `Slug: ${issue.message}` : null;
}
