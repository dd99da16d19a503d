import { faultOf } from "../../../src-worker/language/faults.ts";
import { parseFields } from "../../../src-worker/language/parse-fields.ts";
import { messageOf } from "../../../src-worker/model/errors.ts";
import type { SourceOf } from "../../../src-worker/model/source/source.ts";
import { parseOrderBy } from "../../../src-worker/model/source/table-order.ts";
import { checkSettings } from "../../../src-worker/model/source/table-settings.ts";

function failureOf(check: () => unknown): string | undefined {
  try {
    check();
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** Without the table's `columns`, any name passes for one. */
export function tableProblems(
  draft: SourceOf<"clickhouse">,
  columns: readonly string[] = (draft.order_by ?? "").split(/[^\w.]+|[`"]/),
): Record<"order" | "settings" | "stream" | "rawSql", string | undefined> {
  const timeColumns = [draft.time_column ?? "", draft.date_column ?? ""];
  return {
    order: failureOf(() => parseOrderBy(draft.order_by ?? "", columns, timeColumns)),
    settings: failureOf(() => checkSettings(draft.settings)),
    stream: faultOf(() => parseFields(draft.stream_fields ?? ""))?.message,
    rawSql: draft.raw_sql && draft.masking.length > 0 ? "A source with masking allows no raw SQL" : undefined,
  };
}
