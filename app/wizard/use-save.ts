import { type UseMutationResult, useMutation } from "@tanstack/react-query";
import { useNavigate } from "react-router";
import type { SourceRecord } from "../../server/contract/records.ts";
import { parseSource, type Source } from "../../src-worker/model/source/source.ts";
import { catalog } from "../catalog/active-catalog.ts";
import { refreshCatalog } from "../catalog/hooks.ts";
import { explorerRoute, hasGateway, linkTo } from "../shell/hosting.ts";
import { keepDraft } from "./kept-draft.ts";
import { workbench } from "./workbench.ts";

interface SaveRequest {
  draft: Source;
  /** The source to replace. Without a revision, whatever is there now is replaced. */
  replacing?: { slug: string; revision?: number };
}

async function save({ draft, replacing }: SaveRequest): Promise<SourceRecord> {
  const source = parseSource(draft);
  // The gateway makes this check itself.
  if (!hasGateway) await workbench.checkSource(source);
  if (!replacing) return catalog.createSource(source);
  return catalog.updateSource(
    replacing.slug,
    source,
    replacing.revision ?? (await catalog.getSource(replacing.slug)).revision,
  );
}

/** Saves, then opens the source's logs. */
export function useSave(subject: string): UseMutationResult<SourceRecord, Error, SaveRequest> {
  const navigate = useNavigate();
  return useMutation({
    mutationFn: save,
    onSuccess: async (record) => {
      keepDraft(subject, null);
      const route = record.permissions.includes("use") ? explorerRoute(record.slug) : "/";
      // The page's security policy lists the direct addresses that were saved when it loaded.
      if (hasGateway && record.connection.direct) return location.assign(linkTo(route));
      await refreshCatalog();
      await navigate(route);
    },
    // A conflict may be over a slug that the list does not show yet.
    onError: refreshCatalog,
  });
}
