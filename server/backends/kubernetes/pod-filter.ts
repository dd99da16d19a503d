import { compileQuery } from "../../../src-worker/language/evaluate.ts";
import { parseQuery } from "../../../src-worker/language/parse-query.ts";
import { compilePattern } from "../../../src-worker/language/regex/pattern.ts";
import { leavesOf } from "../../../src-worker/language/walk.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import type { Query } from "../../../src-worker/model/syntax.ts";
import type { Value, ValueMap } from "../../../src-worker/model/value.ts";
import type { Pod } from "./pod.ts";

/** Each key also in snake case (`spec.node_name`), as Telescope's links spell it. Labels are data, and stay as they are. */
function inBothCases(value: unknown, mask: (text: string) => string, isData = false): Value {
  if (typeof value === "string") return mask(value);
  if (Array.isArray(value)) return value.map((item) => inBothCases(item, mask));
  if (typeof value !== "object" || value === null) return (value ?? null) as Value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, member]) => {
      const converted = inBothCases(member, mask, key === "labels" || key === "annotations");
      const snake = isData ? key : key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
      return [key, snake].map((name) => [name, converted]);
    }),
  );
}

function parseFilter(text: string): Query {
  try {
    const query = parseQuery(text, ["metadata", "spec", "status"]);
    for (const { leaf } of leavesOf(query)) {
      // The gateway has no watchdog, so it runs only the patterns that take linear time.
      if (leaf.type === "match" && ["~", "regex"].includes(leaf.operator))
        compilePattern(leaf.pattern, { linear: true });
      if ("field" in leaf && leaf.field.modifiers.length > 0) throw new UserError("it takes no modifiers");
    }
    return query;
  } catch (error) {
    throw error instanceof UserError ? new UserError(`The pod filter is not valid: ${error.message}`) : error;
  }
}

/** A query over the pod object, with its text masked as the rows are. Plain words search the pod's name. */
export function compilePodFilter(text: string, mask: (text: string) => string): (pod: Pod) => boolean {
  const matches = compileQuery(parseFilter(text), { nowMs: Date.now(), timeZone: "UTC" });
  return (pod) => {
    const columns = inBothCases(pod, mask) as ValueMap;
    const name = mask(pod.metadata.name);
    return matches({ ref: "", time: null, severity: "", text: name, body: name, columns, extras: {} });
  };
}
