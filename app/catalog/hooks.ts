import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { ConnectionRecord, GatewayInfo, SourceRecord } from "../../server/contract/records.ts";
import { hasGateway } from "../shell/hosting.ts";
import { catalog } from "./active-catalog.ts";
import type { Catalog } from "./catalog.ts";
import { pageSource } from "./page-sources.ts";
import { queryClient } from "./query-client.ts";
import { request } from "./request.ts";

const RETRY_INFO_MS = 3000;

export function useCatalog(): Catalog {
  return catalog;
}

export function useInfoQuery(): UseQueryResult<GatewayInfo> {
  return useQuery({
    queryKey: ["info"],
    queryFn: () => request<GatewayInfo>("GET", "info"),
    enabled: hasGateway,
    staleTime: Number.POSITIVE_INFINITY,
    refetchInterval: (query) => (query.state.error ? RETRY_INFO_MS : false),
  });
}

/** Null on a static host, and until the gateway has answered; `hasGateway` tells the two apart. */
export function useInfo(): GatewayInfo | null {
  return useInfoQuery().data ?? null;
}

/** The catalog's sources, without the page's own. */
export function useSources(): UseQueryResult<SourceRecord[]> {
  return useQuery({ queryKey: ["sources"], queryFn: () => catalog.listSources() });
}

export function useSource(slug: string): UseQueryResult<SourceRecord> {
  return useQuery({
    queryKey: ["sources", slug],
    queryFn: () => pageSource(slug) ?? catalog.getSource(slug),
    initialData: pageSource(slug),
  });
}

export function useConnections(): UseQueryResult<ConnectionRecord[]> {
  return useQuery({ queryKey: ["connections"], queryFn: () => catalog.listConnections() });
}

/** After a change to a source or a connection, each of which shows parts of the other. Stale copies are not shown again. */
export async function refreshCatalog(): Promise<void> {
  for (const queryKey of [["sources"], ["connections"]]) queryClient.removeQueries({ queryKey, type: "inactive" });
  await Promise.all([["sources"], ["connections"]].map((queryKey) => queryClient.invalidateQueries({ queryKey })));
}
