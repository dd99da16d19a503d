import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { AlertEvent, AlertRecord, DestinationKind, DestinationRecord } from "../../server/contract/alerts.ts";
import { useInfo } from "../catalog/hooks.ts";
import { request } from "../catalog/request.ts";

const REFRESH_MS = 2000;

export const KIND_LABELS: Record<DestinationKind, string> = {
  webhook: "JSON webhook",
  slack: "Slack",
  alertmanager: "Alertmanager",
};

export function useAlerts(): UseQueryResult<AlertRecord[]> {
  return useQuery({
    queryKey: ["alerts"],
    queryFn: () => request<AlertRecord[]>("GET", "alerts"),
    refetchInterval: REFRESH_MS,
  });
}

export function useHistory(id: string): UseQueryResult<AlertEvent[]> {
  const queryFn = (): Promise<AlertEvent[]> => request("GET", `alerts/${id}/history`);
  return useQuery({ queryKey: ["alerts", id], queryFn, refetchInterval: REFRESH_MS });
}

export function useDestinations(): UseQueryResult<DestinationRecord[]> {
  return useQuery({
    queryKey: ["destinations"],
    queryFn: () => request<DestinationRecord[]>("GET", "destinations"),
    refetchOnWindowFocus: "always",
  });
}

export function useManagesDestinations(): boolean {
  const info = useInfo();
  return info?.mode === "single" || Boolean(info?.user?.admin);
}
