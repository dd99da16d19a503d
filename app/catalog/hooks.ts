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

/** With `sessionEnded`, the rest is as it was while the session lasted, so that the page keeps what it shows. */
type PageInfo = GatewayInfo & { sessionEnded?: true };

async function fetchInfo(): Promise<PageInfo> {
  const now = await request<GatewayInfo>("GET", "info");
  const before = queryClient.getQueryData<PageInfo>(["info"]);
  if (!before?.user || now.mode === "single") return now;
  if (!now.user) return { ...before, sessionEnded: true };
  // What this tab holds is not for another user's eyes.
  if (now.user.id !== before.user.id) location.reload();
  else if (before.sessionEnded) {
    void queryClient.refetchQueries({
      predicate: ({ queryKey, state }) => queryKey[0] !== "info" && state.error !== null,
    });
  }
  return now;
}

export function useInfoQuery(): UseQueryResult<PageInfo> {
  return useQuery({
    queryKey: ["info"],
    queryFn: fetchInfo,
    enabled: hasGateway,
    staleTime: Number.POSITIVE_INFINITY,
    // Another tab may sign in or out.
    refetchOnWindowFocus: ({ state }) => (state.data?.user ? "always" : false),
    refetchInterval: ({ state }) => (state.error || state.data?.sessionEnded ? RETRY_INFO_MS : false),
  });
}

/** Asks whether the user is still, or again, signed in. */
export async function recheckSession(): Promise<void> {
  if (queryClient.getQueryData<PageInfo>(["info"])?.user) await queryClient.invalidateQueries({ queryKey: ["info"] });
}

/** Null on a static host, and until the gateway has answered; `hasGateway` tells the two apart. */
export function useInfo(): PageInfo | null {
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
