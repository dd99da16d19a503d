import { UserError } from "../model/errors.ts";
import { valueToText } from "../model/json.ts";
import type { Query, Scalar } from "../model/syntax.ts";
import { parseOldFlyql } from "./old-flyql.ts";

/** Matches no namespace or context, so that a filter which cannot be brought over never widens a source. */
const NOTHING = "choose-after-import";

/** `^prod-` and the like, as a name in which `*` stands for any text. */
function wildcardOf(regex: string): string | undefined {
  const [, start, body, end] = /^(\^?)((?:[\w-]|\.\*)*)(\$?)$/.exec(regex) ?? [];
  return body ? `${start ? "" : "*"}${body.replaceAll(".*", "*")}${end ? "" : "*"}`.replace(/\*+/g, "*") : undefined;
}

function namesIn(query: Query, key: string): (string | undefined)[] {
  if (query.type === "or") return query.terms.flatMap((term) => namesIn(term, key));
  if (!("field" in query) || query.field.path.join(".") !== key || ("negated" in query && query.negated))
    return [undefined];
  if (query.type === "match") return [wildcardOf(query.pattern)];
  const values =
    query.type === "in" ? query.values : query.type === "compare" && query.operator === "=" ? [query.value] : [null];
  // A star was literal there, and would be a wildcard here.
  return values.map((value) =>
    value === null || String(value).includes("*") ? undefined : valueToText(value as Scalar),
  );
}

function tryNames(filter: string, key: string): string[] | undefined {
  try {
    const names = namesIn(parseOldFlyql(filter, ":."), key);
    return names.length > 0 && names.every((name) => name !== undefined) ? names : undefined;
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** Telescope chose namespaces and contexts with FlyQL over their name. A source's scope lists the names. */
export function namesFromFilter(
  what: "namespaces" | "contexts",
  filter: string | null | undefined,
  warn: (message: string) => void,
): string[] | undefined {
  if (!filter?.trim()) return undefined;
  const names = tryNames(filter, what === "namespaces" ? "metadata.name" : "name");
  if (!names) warn(`the filter ${filter.trim()} is not a list of names, so no ${what} are read until you choose them`);
  return names ?? [NOTHING];
}
