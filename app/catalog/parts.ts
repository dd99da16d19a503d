import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { SourceRecord } from "../../server/contract/records.ts";
import { can } from "../../src-worker/model/kinds/kinds.ts";
import { findParts } from "../../src-worker/model/source/parts.ts";
import type { Parts } from "../../src-worker/model/source/source.ts";
import { catalog } from "./active-catalog.ts";
import { hasStatus } from "./api-error.ts";
import { pageSource } from "./page-sources.ts";

async function findPart(slug: string): Promise<SourceRecord | "missing" | "denied"> {
  try {
    const record = pageSource(slug) ?? (await catalog.getSource(slug));
    return record.permissions.includes("use") ? record : "denied";
  } catch (error) {
    if (hasStatus(error, 404)) return "missing";
    throw error;
  }
}

/** A merged source's parts, as far as the user may read them. Any other source has none. */
export function useParts({ source }: SourceRecord): UseQueryResult<Parts<SourceRecord>> {
  return useQuery({
    queryKey: ["sources", source.slug, "parts", source.sources],
    queryFn: () => findParts(source, findPart),
    enabled: can(source, "merges"),
  });
}
