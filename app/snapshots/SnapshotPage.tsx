import { Button, FileButton } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import type { ComponentProps, ReactElement } from "react";
import { useParams } from "react-router";
import { UserError } from "../../src-worker/model/errors.ts";
import { useCatalog } from "../catalog/hooks.ts";
import { engine } from "../engine/client.ts";
import { ExplorerRoot } from "../explorer/ExplorerRoot.tsx";
import { OpeningPage } from "../explorer/OpeningPage.tsx";
import { checkVersion } from "../explorer/state/url.ts";
import { thawedState } from "./frozen-state.ts";
import { LOCAL_SNAPSHOT, setLocalSnapshot, useLocalSnapshot } from "./local-snapshot.ts";

type Opened = Omit<ComponentProps<typeof ExplorerRoot>, "route">;

async function openSnapshot(file: Blob | null, signal: AbortSignal): Promise<Opened> {
  if (!file) throw new UserError("A snapshot file stays only in the tab that opened it. Choose the file again");
  const header = await engine.readSnapshotHeader(file, signal);
  if (!header) throw new UserError("This file is not a Logloupe snapshot");
  checkVersion(new URLSearchParams(header.state));
  const slug = header.source.slug ?? "snapshot";
  const description = `Snapshot of ${header.createdAt.slice(0, 16).replace("T", " ")} UTC`;
  const source = { ...header.source, slug, name: header.name, description, dialect: undefined };
  return {
    record: { slug, source, connection: {}, secrets: [], declared: true, permissions: ["read", "use"], revision: 0 },
    input: { type: "snapshot", file },
    frozenState: thawedState(header),
  };
}

/** The explorer on frozen rows. It needs neither the original source nor its back end. */
export function SnapshotPage(): ReactElement {
  const { id = "" } = useParams();
  const catalog = useCatalog();
  const local = useLocalSnapshot();
  const isLocal = id === LOCAL_SNAPSHOT;
  const { data, error, refetch } = useQuery({
    queryKey: ["snapshot", id, local.serial],
    queryFn: async ({ signal }) =>
      openSnapshot(isLocal ? local.file : await catalog.getSnapshotFile(id, signal), signal),
    staleTime: Number.POSITIVE_INFINITY,
    gcTime: 0,
  });
  if (data) return <ExplorerRoot {...data} route={`/snapshots/${encodeURIComponent(id)}`} />;
  return (
    <OpeningPage what="snapshot" error={error} onRetry={isLocal ? undefined : refetch}>
      {isLocal && (
        <FileButton onChange={(file) => file && setLocalSnapshot(file)}>
          {(props) => <Button {...props}>Choose a snapshot file</Button>}
        </FileButton>
      )}
    </OpeningPage>
  );
}
