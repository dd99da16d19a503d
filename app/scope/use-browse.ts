import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import { DEMO_IMAGES, DEMO_PROJECT } from "../../src-worker/feeds/demo/api.ts";
import type { BrowseRequest, BrowseResult } from "../../src-worker/model/browse.ts";
import { catalog } from "../catalog/active-catalog.ts";
import { DEMO_SLUG } from "../catalog/page-sources.ts";

const DEMO_CONTAINERS: BrowseResult = {
  items: Object.entries(DEMO_IMAGES).map(([value, detail]) => ({
    value,
    detail,
    group: DEMO_PROJECT,
    state: "running",
  })),
  notes: [],
};

/** What a saved source offers to pick from. Containers come and go, so each opening asks again. */
export function useBrowse(slug: string, request: BrowseRequest): UseQueryResult<BrowseResult> {
  return useQuery({
    queryKey: ["browse", slug, request],
    queryFn: ({ signal }) => (slug === DEMO_SLUG ? DEMO_CONTAINERS : catalog.browseSource(slug, request, signal)),
    staleTime: 0,
  });
}
