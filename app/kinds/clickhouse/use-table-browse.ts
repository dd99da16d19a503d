import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { BrowseResult } from "../../../src-worker/model/browse.ts";
import { catalog } from "../../catalog/active-catalog.ts";
import { newDraft } from "../../wizard/draft.ts";
import type { StepProps } from "../../wizard/step-props.ts";

/** A source that names a table lists nothing else, so each list is asked of a draft with only the choices above it. */
export function useTableBrowse(
  { draft, saved }: StepProps<"clickhouse">,
  what: "databases" | "tables" | "columns",
): UseQueryResult<BrowseResult> {
  const source = {
    ...newDraft("clickhouse"),
    connection: draft.connection,
    database: what === "databases" ? undefined : draft.database,
    table: what === "columns" ? draft.table : undefined,
  };
  return useQuery({
    queryKey: ["table-browse", source, what],
    queryFn: ({ signal }) => catalog.browseDraft({ source, editing: saved?.slug }, { what, scope: {} }, signal),
    enabled: what !== "columns" || Boolean(draft.table),
    gcTime: 0,
  });
}
