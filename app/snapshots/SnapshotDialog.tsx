import { Button, Stack, Text, TextInput } from "@mantine/core";
import { notifications } from "@mantine/notifications";
import { useQueryClient } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import { countOf } from "../../src-worker/model/count-of.ts";
import type { RowRef } from "../../src-worker/model/row.ts";
import { useCatalog, useInfo } from "../catalog/hooks.ts";
import { hasLocalFiles } from "../catalog/inputs.ts";
import { pageSource } from "../catalog/page-sources.ts";
import { engine } from "../engine/client.ts";
import { copyText } from "../explorer/clipboard.ts";
import { Dialog } from "../explorer/dialogs/Dialog.tsx";
import { auditExport } from "../explorer/export/audit.ts";
import { blobSink, downloadSink, type FileSink, fileNameFor } from "../explorer/export/file-sink.ts";
import { TransferFooter } from "../explorer/export/TransferFooter.tsx";
import { useTransfer } from "../explorer/export/use-transfer.ts";
import { useExplorer, useExplorerStore } from "../explorer/state/context.ts";
import { hasGateway } from "../shell/hosting.ts";
import { frozenState } from "./frozen-state.ts";
import { SnapshotList } from "./SnapshotList.tsx";
import { snapshotLink, snapshotsKey } from "./use-snapshots.ts";

const FILE_TYPE = "application/octet-stream";

export function SnapshotDialog({ onClose }: { onClose(): void }): ReactElement {
  const store = useExplorerStore();
  const catalog = useCatalog();
  const queries = useQueryClient();
  const { record, input, savedView } = store.getState();
  const count = useExplorer((explorer) => explorer.count);
  const marks = useExplorer(({ state }) => state.marks);
  const hasView = useExplorer(({ view }) => view !== null);
  // Others see a snapshot's name, and not a personal view's.
  const [name, setName] = useState(savedView && savedView.scope !== "personal" ? savedView.name : record.source.name);
  const transfer = useTransfer();
  const canStore = hasGateway && input.type !== "snapshot";
  const isTeam = useInfo()?.mode === "team";
  const parts = input.type === "merged" ? input.parts.found.map(({ source }) => source.slug ?? "") : undefined;
  const readers = `those who may read ${parts ? "the logs of all its parts" : "this source's logs"}`;
  const teamReaders = !parts && pageSource(record.slug) ? "anyone who is signed in" : readers;
  const isReady = hasView && name.trim() !== "";

  function freeze(openSink: () => Promise<FileSink>): void {
    const explorer = store.getState();
    const { view } = explorer;
    if (!view) return;
    function stateWith(refs: (RowRef | null)[]): string {
      const lost = refs.filter((ref) => ref === null).length;
      const message = `The snapshot has only the time and the note of ${countOf(lost, "mark")}, whose rows are not loaded.`;
      if (lost > 0) notifications.show({ color: "yellow", message, autoClose: false });
      return frozenState(explorer, refs);
    }
    const kept = marks.map(({ ref }) => ref);
    transfer.run(async (pour) => {
      await pour(await openSink(), async (write, signal) => {
        await auditExport(catalog, explorer, "snapshot");
        await engine.writeSnapshot(view, name.trim(), stateWith, write, signal, kept);
      });
    });
  }

  async function upload(file: Blob): Promise<void> {
    const stored = await catalog.createSnapshot(record.slug, name.trim(), file, parts);
    await queries.invalidateQueries({ queryKey: snapshotsKey(record.slug) });
    await copyText(snapshotLink(stored), "Snapshot saved. Link");
  }

  return (
    <Dialog title="Snapshots" size={520} onClose={onClose}>
      <Stack gap="sm">
        <Text size="sm" c="dimmed">
          A snapshot freezes {count === null ? "the matches" : countOf(count, "row")} and this view. It opens after the
          logs have rotated. The file opens for anyone who has it.
          {marks.length > 0 &&
            ` It keeps the ${countOf(marks.length, "marked row")} and the notes, whatever the query.`}
          {canStore && ` The link opens only ${isTeam ? `for ${teamReaders}` : "on the gateway's machine"}.`}
          {canStore && hasLocalFiles(input) && " Saving it with a link sends the rows to the gateway."}
        </Text>
        <TextInput label="Name" data-autofocus value={name} onChange={(event) => setName(event.currentTarget.value)} />
        <TransferFooter transfer={transfer}>
          <Button
            variant={canStore ? "default" : "filled"}
            disabled={!isReady}
            onClick={() => freeze(() => downloadSink(fileNameFor(record.slug, "logloupe"), FILE_TYPE, count))}
          >
            Download as a file
          </Button>
          {canStore && (
            <Button disabled={!isReady} onClick={() => freeze(async () => blobSink(FILE_TYPE, upload))}>
              Save with a link
            </Button>
          )}
        </TransferFooter>
        {canStore && <SnapshotList source={record.slug} />}
        {!hasGateway && (
          <Text size="xs" c="dimmed">
            Saving a snapshot under a link needs the gateway.
          </Text>
        )}
      </Stack>
    </Dialog>
  );
}
