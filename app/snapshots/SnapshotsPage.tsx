import { Anchor, Badge, Group } from "@mantine/core";
import { IconLink } from "@tabler/icons-react";
import { useQuery } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import { Link, useSearchParams } from "react-router";
import type { SnapshotRecord } from "../../server/contract/records.ts";
import { Moment } from "../account/parts/cells.tsx";
import { type Column, DataTable } from "../account/parts/DataTable.tsx";
import { RemoveButton } from "../account/parts/DialogButton.tsx";
import { FilterBar, mentions } from "../admin/FilterBar.tsx";
import { useCatalog, useInfo } from "../catalog/hooks.ts";
import { request } from "../catalog/request.ts";
import { copyText } from "../explorer/clipboard.ts";
import { IconButton } from "../explorer/IconButton.tsx";
import { formatBytes } from "../explorer/numbers.ts";
import { CatalogNav } from "../home/CatalogNav.tsx";
import { Page } from "../shell/Page.tsx";
import { snapshotLink } from "./use-snapshots.ts";

const MAKER: Column<SnapshotRecord> = { title: "Made by", width: 130, cell: ({ owner }) => owner };

const COLUMNS: Column<SnapshotRecord>[] = [
  {
    title: "Name",
    cell: ({ id, name }) => (
      <Anchor component={Link} to={`/snapshots/${id}`} inherit>
        {name}
      </Anchor>
    ),
  },
  {
    title: "Source",
    width: 220,
    cell: ({ source, sourceGone }) => (
      <Group gap={6}>
        {source}
        {sourceGone && <Badge color="gray">Source gone</Badge>}
      </Group>
    ),
  },
  MAKER,
  { title: "Made", width: 175, cell: ({ createdAt }) => <Moment at={createdAt} /> },
  { title: "Size", width: 100, cell: ({ bytes }) => formatBytes(bytes) },
];

/** Every snapshot that the viewer may see. It is the only way to those whose source is gone. */
export function SnapshotsPage(): ReactElement {
  const catalog = useCatalog();
  const isTeam = useInfo()?.mode === "team";
  const [search] = useSearchParams();
  const [filter, setFilter] = useState(search.get("source") ?? "");
  const snapshots = useQuery({
    queryKey: ["snapshots"],
    queryFn: () => request<SnapshotRecord[]>("GET", "snapshots"),
    staleTime: 0,
  });
  return (
    <Page
      title="Snapshots"
      description="Frozen rows that the gateway keeps under a link. Masking that was added later does not reach them."
      header={<CatalogNav current="Snapshots" />}
    >
      <div>
        <FilterBar label="Filter snapshots" value={filter} onChange={setFilter} />
        <DataTable
          label="Snapshots"
          query={snapshots}
          items={snapshots.data?.filter(({ name, source, owner }) => mentions([name, source, owner], filter))}
          columns={COLUMNS.filter((column) => isTeam || column !== MAKER)}
          actions={(snapshot) => (
            <>
              <IconButton
                icon={IconLink}
                label={`Copy the link to ${snapshot.name}`}
                onClick={() => copyText(snapshotLink(snapshot), "Link")}
              />
              {snapshot.deletable && (
                <RemoveButton
                  verb="Delete"
                  name={snapshot.name}
                  consequence="Its rows are erased from the gateway, and its link stops working."
                  onRemove={() => catalog.deleteSnapshot(snapshot.id)}
                />
              )}
            </>
          )}
          empty={filter ? "No snapshot matches." : "There are none yet. Save one under Share in the explorer."}
        />
      </div>
    </Page>
  );
}
