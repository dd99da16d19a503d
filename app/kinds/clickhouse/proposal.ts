import type { BrowseItem } from "../../../src-worker/model/browse.ts";
import { COLUMN_ROLES } from "../../../src-worker/model/kinds/clickhouse.ts";
import { LEVEL_WORDS } from "../../../src-worker/model/levels.ts";
import { changedKeys } from "../../../src-worker/model/source/boundary.ts";
import type { RemapRule } from "../../../src-worker/model/source/severity-rules.ts";
import type { SourceOf } from "../../../src-worker/model/source/source.ts";
import { patched } from "../../wizard/draft.ts";

type Table = SourceOf<"clickhouse">;

/** A column's value is the level as it stands, so `warn` and `WARNING` would otherwise be two series. */
const SPELLING_RULES: RemapRule[] = Object.entries(LEVEL_WORDS).map(([value, words]) => ({
  pattern: words.join("|"),
  value,
  case_insensitive: true,
}));

/** Choosing another table forgets all that named the columns of the last one. */
export function withTable(draft: Table, choice: Pick<Table, "database" | "table">): Table {
  const forgotten = [...COLUMN_ROLES, "time_unit", "order_by", "stream_fields"].map((key) => [key, undefined]);
  return patched(draft, { ...Object.fromEntries(forgotten), ...choice });
}

export function withProposedColumns(draft: Table, columns: readonly BrowseItem[]): Table {
  const proposed = COLUMN_ROLES.map((role) => [
    role,
    columns.find(({ labels }) => labels?.[role] === "proposed")?.value,
  ]);
  const next: Table = patched(draft, Object.fromEntries(proposed));
  return withSeverityColumn(next, next.severity_column, columns);
}

/** A column of words gets the spelling rules, after the source's own, which win. Any other choice loses them. */
export function withSeverityColumn(draft: Table, name: string | undefined, columns: readonly BrowseItem[]): Table {
  const { extract, remap } = draft.severity_rules;
  const own = remap.filter((rule) => SPELLING_RULES.every((spelling) => changedKeys(spelling, rule).length > 0));
  const type = columns.find(({ value }) => value === name)?.detail;
  const holdsWords = type !== undefined && !/\bU?Int\d/.test(type);
  return {
    ...draft,
    severity_column: name,
    severity_rules: { extract, remap: holdsWords ? [...own, ...SPELLING_RULES] : own },
  };
}
