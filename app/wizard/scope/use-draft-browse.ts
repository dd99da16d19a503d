import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { BrowseResult } from "../../../src-worker/model/browse.ts";
import type { ScopeChoice } from "../../../src-worker/model/feed.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { catalog } from "../../catalog/active-catalog.ts";
import { newDraft } from "../draft.ts";
import type { StepProps } from "../step-props.ts";

/** All that the draft's connection offers, whatever its own scope allows so far, unless `boundary` gives one. */
export function useDraftBrowse(
  { draft, saved }: StepProps,
  what: string,
  scope: ScopeChoice = {},
  boundary?: Source["scope"],
): UseQueryResult<BrowseResult> {
  const { kind, connection, include, exclude, ordering_criteria } = draft;
  const source = { ...newDraft(kind), connection, include, exclude, ordering_criteria, scope: boundary };
  return useQuery({
    queryKey: ["draft-browse", source, what, scope],
    queryFn: ({ signal }) => catalog.browseDraft({ source, editing: saved?.slug }, { what, scope }, signal),
    gcTime: 0,
  });
}
