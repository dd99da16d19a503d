import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { SnapshotRecord } from "../../server/contract/records.ts";
import { useCatalog } from "../catalog/hooks.ts";
import { linkTo } from "../shell/hosting.ts";

export function snapshotsKey(source: string): string[] {
  return ["snapshots", source];
}

export function snapshotLink({ id }: SnapshotRecord): string {
  return linkTo(`/snapshots/${id}`);
}

/** Listing a source's snapshots takes the right to read its logs. */
export function useSnapshots(source: string, mayList = true): UseQueryResult<SnapshotRecord[]> {
  const catalog = useCatalog();
  return useQuery({
    queryKey: snapshotsKey(source),
    queryFn: () => catalog.listSnapshots(source),
    enabled: mayList,
    staleTime: 0,
  });
}
