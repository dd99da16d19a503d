import type { FieldInfo, View } from "../../src-worker/engine/api.ts";
import { scopeAfterText } from "../../src-worker/language/assist/stage-pieces.ts";
import { printPath } from "../../src-worker/language/print.ts";
import { OPEN_SCOPE, type Scope } from "../../src-worker/language/stages/plan.ts";
import { ROW_COLUMNS } from "../../src-worker/model/row.ts";
import type { ColumnSettings, Source } from "../../src-worker/model/source/source.ts";
import { queryClient } from "../catalog/query-client.ts";
import { engine } from "../engine/client.ts";
import type { EditorProps } from "./props.ts";

/** Long enough to type a query on one answer, short enough to follow a live tail. */
const FRESH_MS = 10_000;
const QUOTED_CONSTANT = /^"(-?(?:0|[1-9]\d*)(?:\.\d+)?|true|false)"$/;
const MAX_VALUES = 50;

interface ValueSuggestion {
  label: string;
  /** As it is written after an operator; absent where the label only needs quoting. */
  literal?: string;
  count?: number;
}

/** A nested key takes a flag from its column unless it has its own. */
function allows(source: Source, name: string, flag: keyof ColumnSettings): boolean {
  return (source.columns?.[name]?.[flag] ?? source.columns?.[name.replace(/[.[|].*/, "")]?.[flag]) !== false;
}

/** A suggestion that cannot be fetched is left out: the explorer reports a source that fails. */
function ask<T>(source: Source, view: View, key: string[], fetch: (signal: AbortSignal) => Promise<T[]>): Promise<T[]> {
  return queryClient
    .fetchQuery({
      queryKey: ["editor", source.slug, String(view.range.from), String(view.range.to), view.rawSql, ...key],
      queryFn: ({ signal }) => fetch(signal),
      staleTime: FRESH_MS,
      gcTime: FRESH_MS,
    })
    .catch(() => []);
}

/** What the query in force makes, which the fields box can name. */
export function madeByView({ view, columns }: EditorProps): Scope {
  return { names: scopeAfterText(view?.query ?? "", columns).names };
}

/** What stages made, then the columns and the keys found in the time range, whatever is typed so far. */
export async function suggestNames(
  { source, columns, view }: EditorProps,
  scope = OPEN_SCOPE,
): Promise<{ name: string; type: FieldInfo["type"] | "made" }[]> {
  // A column such as `sum(ms)` is named as it was written.
  const made = scope.names.map((name) => ({
    name: /^[\w.]+(?:[(|].*)?$/.test(name) ? name : printPath([name]),
    type: "made" as const,
  }));
  if (scope.closedBy) return made;
  const found = view
    ? await ask(source, view, ["names"], (signal) => engine.fields({ ...view, query: "" }, signal))
    : [];
  const names =
    found.length > 0 ? found : [...ROW_COLUMNS, ...columns].map((name) => ({ name, type: "text" as const }));
  return [...made, ...names.filter(({ name }) => allows(source, name, "suggest") && !scope.names.includes(name))];
}

/** The commonest values of a field that contain `typed`, among the rows that `query` matches. */
export async function suggestValues(
  { source, view }: EditorProps,
  field: string,
  typed: string,
  query: string,
): Promise<ValueSuggestion[]> {
  if (!allows(source, field, "autocomplete")) return [];
  const fixed = source.columns?.[field]?.values ?? [];
  if (fixed.length > 0 || !view) return fixed.map((label) => ({ label }));
  return ask(source, view, ["values", field, typed, query], async (signal) => {
    const { top } = await engine.facet({ ...view, query }, field, MAX_VALUES, typed, signal);
    const lead = `${field} = `;
    return top
      .filter(({ missing }) => !missing)
      .map(({ label, term, count }) => ({
        label,
        count,
        // A group's term quotes a number to tell 7 from 007, which someone who is typing does not expect.
        literal: term.startsWith(lead) ? term.slice(lead.length).replace(QUOTED_CONSTANT, "$1") : undefined,
      }));
  });
}
