import { useQuery } from "@tanstack/react-query";
import type { ReactElement } from "react";
import { Navigate, useParams } from "react-router";
import { useCatalog } from "../catalog/hooks.ts";
import { OpeningPage } from "../explorer/OpeningPage.tsx";
import { explorerRoute } from "../shell/hosting.ts";
import { viewSearch } from "./view-links.ts";

/** A view's short address leads to the explorer on its source. */
export function ViewLinkPage(): ReactElement {
  const { view: slug = "" } = useParams();
  const catalog = useCatalog();
  const { data: view, error, refetch } = useQuery({ queryKey: ["view", slug], queryFn: () => catalog.getView(slug) });
  if (!view) return <OpeningPage what="view" error={error} onRetry={refetch} />;
  return <Navigate replace to={explorerRoute(view.source) + viewSearch(view)} />;
}
