import { Checkbox, Text } from "@mantine/core";
import { type ReactElement, useState } from "react";
import type { SourceRecord } from "../../server/contract/records.ts";
import { countOf } from "../../src-worker/model/count-of.ts";
import { refreshCatalog, useCatalog } from "../catalog/hooks.ts";
import { ConfirmDelete } from "../shell/ConfirmDelete.tsx";
import { useSnapshots } from "../snapshots/use-snapshots.ts";

const KEPT = "stay under Snapshots, for their makers and the admins.";

export function DeleteSource({ record, onClose }: { record: SourceRecord; onClose(): void }): ReactElement {
  const catalog = useCatalog();
  const snapshots = useSnapshots(record.slug, record.permissions.includes("use"));
  const count = snapshots.data?.length;
  const [withSnapshots, setWithSnapshots] = useState(true);
  return (
    <ConfirmDelete
      name={record.source.name}
      consequence="Its saved views go with it, and links to it stop working. The logs themselves are not touched."
      disabled={snapshots.isFetching}
      onDelete={() => catalog.deleteSource(record.slug, Boolean(count) && withSnapshots).then(refreshCatalog)}
      onClose={onClose}
    >
      {count !== undefined && count > 0 && (
        <Checkbox
          label={`Delete its ${countOf(count, "snapshot")} too`}
          description={`Those that you keep ${KEPT}`}
          checked={withSnapshots}
          onChange={({ target }) => setWithSnapshots(target.checked)}
        />
      )}
      {count === undefined && !snapshots.isLoading && <Text size="sm">Any snapshots of it {KEPT}</Text>}
    </ConfirmDelete>
  );
}
