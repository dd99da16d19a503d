import type { BrowseItem } from "../../../src-worker/model/browse.ts";
import { COLUMN_ROLES } from "../../../src-worker/model/kinds/clickhouse.ts";
import { LEVEL_WORDS } from "../../../src-worker/model/levels.ts";
import type { SourceOf } from "../../../src-worker/model/source/source.ts";
import { patched } from "../../wizard/draft.ts";

/** A column's value is the level as it stands, so `warn` and `WARNING` would otherwise be two series. */
const SPELLING_RULES = Object.entries(LEVEL_WORDS).map(([value, words]) => ({
  pattern: words.join("|"),
  value,
  case_insensitive: true,
}));

/** Choosing another table forgets all that named the columns of the last one. */
export function withTable(
  draft: SourceOf<"clickhouse">,
  choice: Pick<SourceOf<"clickhouse">, "database" | "table">,
): SourceOf<"clickhouse"> {
  const forgotten = [...COLUMN_ROLES, "time_unit", "order_by", "stream_fields"].map((key) => [key, undefined]);
  return patched(draft, { ...Object.fromEntries(forgotten), ...choice });
}

export function withProposedColumns(
  draft: SourceOf<"clickhouse">,
  columns: readonly BrowseItem[],
): SourceOf<"clickhouse"> {
  const proposed = COLUMN_ROLES.map((role) => [
    role,
    columns.find(({ labels }) => labels?.[role] === "proposed")?.value,
  ]);
  const next: SourceOf<"clickhouse"> = { ...patched(draft, Object.fromEntries(proposed)) };
  const { extract, remap } = next.severity_rules;
  const holdsWords = !/Int\d/.test(columns.find(({ value }) => value === next.severity_column)?.detail ?? "Int8");
  return holdsWords && remap.length === 0 ? { ...next, severity_rules: { extract, remap: SPELLING_RULES } } : next;
}
