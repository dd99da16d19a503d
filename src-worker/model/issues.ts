import * as z from "zod";
import { countOf } from "./count-of.ts";

/** What a schema finds wrong, in words for whoever wrote the file, filled in the form or sent the request. */

type Issue = z.core.$ZodIssue;

/** Input with thousands of faults still gets a message that can be read. */
const MAX_LISTED = 5;

const TYPE_NAMES: Record<string, string> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  tuple: "a list",
  object: "a map of keys and values",
  record: "a map of keys and values",
};

const UNITS: Record<string, string> = { string: "character", array: "item" };

function choices(values: readonly unknown[]): string {
  return values.length === 1 ? `must be ${String(values[0])}` : `must be one of ${values.map(String).join(", ")}`;
}

function mustBe(types: string[]): string {
  return `must be ${[...new Set(types.map((type) => TYPE_NAMES[type] ?? type))].join(" or ")}`;
}

function plainMessage(issue: z.core.$ZodRawIssue): string {
  if (issue.input === undefined) return "this setting is required";
  switch (issue.code) {
    case "invalid_type":
      return mustBe([issue.expected]);
    case "too_big": {
      const unit = UNITS[issue.origin];
      if (unit) return `may have at most ${countOf(Number(issue.maximum), unit)}`;
      return `must be ${issue.inclusive ? "at most" : "less than"} ${issue.maximum}`;
    }
    case "too_small": {
      const unit = UNITS[issue.origin];
      if (!unit) return `must be ${issue.inclusive ? "at least" : "more than"} ${issue.minimum}`;
      return issue.minimum === 1 ? "cannot be empty" : `needs at least ${countOf(Number(issue.minimum), unit)}`;
    }
    case "invalid_value":
      return choices(issue.values);
    case "invalid_format":
      if (issue.format === "starts_with") return `must start with ${issue.prefix}`;
      return issue.format === "regex" ? "is not in the expected form" : `is not a valid ${issue.format}`;
    case "unrecognized_keys":
      return `unknown ${issue.keys.length === 1 ? "setting" : "settings"} ${issue.keys.slice(0, MAX_LISTED).join(", ")}`;
    case "invalid_union": {
      if (Array.isArray(issue.options)) return choices(issue.options.filter((option) => option !== undefined));
      const types = issue.errors.flat().flatMap((each) => (each.code === "invalid_type" ? [each.expected] : []));
      return types.length > 0 ? mustBe(types) : "is not valid";
    }
    default:
      return "is not valid";
  }
}

// It stands in for the library's own wording only: a message that a schema gives still wins.
z.config({ customError: plainMessage });

/** Counts a list's items from 1, as people do: `operators, item 3, regex`. */
export function describePlace(path: readonly PropertyKey[]): string {
  const at = path.findIndex((key) => typeof key === "number");
  if (at < 0) return z.core.toDotPath(path);
  return [describePlace(path.slice(0, at)), `item ${Number(path[at]) + 1}`, describePlace(path.slice(at + 1))]
    .filter(Boolean)
    .join(", ");
}

/** The fault of a union's branch says more than that of the union. */
export function innermost(issue: Issue): Issue[] {
  if (issue.code !== "invalid_union") return [issue];
  const inner = issue.errors.flat().flatMap(innermost);
  const specific = inner.filter(({ code, path }) => path.length > 0 || code !== "invalid_type");
  return specific.length > 0 ? specific.map((each) => ({ ...each, path: [...issue.path, ...each.path] })) : [issue];
}

export function describeIssues(error: z.ZodError): string {
  const issues = error.issues.flatMap(innermost);
  const listed = issues
    .slice(0, MAX_LISTED)
    .map(({ path, message }) => (path.length > 0 ? `${describePlace(path)}: ${message}` : message));
  const more = issues.length - listed.length;
  return [...new Set(listed), ...(more > 0 ? [`and ${more} more`] : [])].join("; ");
}
