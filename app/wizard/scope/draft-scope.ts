import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { BrowseResult } from "../../../src-worker/model/browse.ts";
import type { ScopeChoice } from "../../../src-worker/model/feed.ts";
import type { SourceKind } from "../../../src-worker/model/kinds/kinds.ts";
import type { Source, SourceOf } from "../../../src-worker/model/source/source.ts";
import { catalog } from "../../catalog/active-catalog.ts";
import { locationOf, patched } from "../draft.ts";
import type { StepProps } from "../step-props.ts";

type Scope = NonNullable<Source["scope"]>;

export const BOUNDARY = "Viewers can narrow this, and never widen it. With nothing chosen there is no limit.";

export function scopeOf<Kind extends SourceKind>({
  draft,
  onChange,
}: StepProps<Kind>): [Scope, (changes: Scope) => void] {
  const set = (changes: Scope): void =>
    onChange(patched<Source>(draft, { scope: patched(draft.scope, changes) }) as SourceOf<Kind>);
  return [draft.scope ?? {}, set];
}

/** All that the draft's connection offers, whatever its own scope allows so far, unless `boundary` gives one. */
export function useDraftBrowse(
  { draft, saved }: Omit<StepProps, "onChange">,
  what: string,
  scope: ScopeChoice = {},
  boundary?: Source["scope"],
): UseQueryResult<BrowseResult> {
  const source = { ...locationOf(draft), scope: boundary };
  return useQuery({
    queryKey: ["draft-browse", source, what, scope],
    queryFn: ({ signal }) => catalog.browseDraft({ source, editing: saved?.slug }, { what, scope }, signal),
    gcTime: 0,
  });
}
