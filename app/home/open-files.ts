import { useCallback } from "react";
import { useMatch, useNavigate } from "react-router";
import type { SourceRecord } from "../../server/contract/records.ts";
import { GZIP_SIGNATURE, startsLikeGzip } from "../../src-worker/model/gzip.ts";
import { holdFiles, inputFor, readsLocalFiles } from "../catalog/inputs.ts";
import { DROPPED_SLUG } from "../catalog/page-sources.ts";
import { queryClient } from "../catalog/query-client.ts";
import { explorerRoute } from "../shell/hosting.ts";
import { notifyFailure } from "../shell/notify.ts";
import { LOCAL_SNAPSHOT, setLocalSnapshot } from "../snapshots/local-snapshot.ts";

async function isSnapshot(file: File): Promise<boolean> {
  // A snapshot is gzipped. Most logs are not, and they need not wait for the code that reads one.
  const head = file.slice(0, GZIP_SIGNATURE.length).arrayBuffer();
  if (!startsLikeGzip(new Uint8Array(await head.catch(() => [])))) return false;
  const { engine } = await import("../engine/client.ts");
  return (await engine.readSnapshotHeader(file, new AbortController().signal)) !== null;
}

/** Shows files that were dropped or picked: as a snapshot, under the rules of the source on screen, or by themselves. */
export function useOpenFiles(): (files: File[]) => Promise<void> {
  const navigate = useNavigate();
  const slugOnScreen = useMatch("sources/:slug/explore")?.params.slug;
  return useCallback(
    async (files) => {
      const [first] = files;
      if (!first) return;
      try {
        if (files.length === 1 && (await isSnapshot(first))) {
          setLocalSnapshot(first);
          await navigate(`/snapshots/${LOCAL_SNAPSHOT}`);
          return;
        }
        const record = queryClient.getQueryData<SourceRecord>(["sources", slugOnScreen]);
        const local = record && readsLocalFiles(record) ? record : undefined;
        // A link that waits for its files keeps its query and range. Otherwise those belong to the files before.
        const linkWaits = local && inputFor(local) === null;
        const slug = local?.slug ?? DROPPED_SLUG;
        holdFiles(slug, files);
        if (!linkWaits) await navigate(explorerRoute(slug));
      } catch (error) {
        notifyFailure(`${first.name} could not be opened`, error);
      }
    },
    [navigate, slugOnScreen],
  );
}
