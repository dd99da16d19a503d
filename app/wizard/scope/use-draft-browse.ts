import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { BrowseResult } from "../../../src-worker/model/catalog.ts";
import type { ScopeChoice } from "../../../src-worker/model/feed.ts";
import { catalog } from "../../catalog/active-catalog.ts";
import { newDraft } from "../draft.ts";
import type { StepProps } from "../step-props.ts";

/** All that the draft's connection offers, whatever its own scope allows so far. */
export function useDraftBrowse(
  { draft, saved }: StepProps,
  what: string,
  scope: ScopeChoice = {},
): UseQueryResult<BrowseResult> {
  const { kind, connection, include, exclude, ordering_criteria } = draft;
  const source = { ...newDraft(kind), connection, include, exclude, ordering_criteria };
  return useQuery({
    queryKey: ["draft-browse", source, what, scope],
    queryFn: ({ signal }) => catalog.browseDraft({ source, editing: saved?.slug }, { what, scope }, signal),
    gcTime: 0,
  });
}
