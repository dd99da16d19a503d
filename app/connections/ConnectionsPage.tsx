import { Badge, Button, Menu, Text } from "@mantine/core";
import { IconPencil, IconPlus } from "@tabler/icons-react";
import type { ReactElement } from "react";
import { Link } from "react-router";
import type { ConnectionRecord } from "../../server/contract/records.ts";
import { refreshCatalog, useCatalog, useConnections, useInfo } from "../catalog/hooks.ts";
import { CatalogNav } from "../home/CatalogNav.tsx";
import { CatalogRow, CatalogRows } from "../home/CatalogRow.tsx";
import { addressOf } from "../kinds/kinds.ts";
import { ConfirmDelete } from "../shell/ConfirmDelete.tsx";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { Loading, Page } from "../shell/Page.tsx";

function ConnectionRow({ record }: { record: ConnectionRecord }): ReactElement {
  const catalog = useCatalog();
  const { name, kind, description, settings, usedBy, permissions } = record;
  const route = `/connections/${encodeURIComponent(name)}/edit`;
  return (
    <CatalogRow
      target={{ type: "connection", id: name }}
      {...{ kind, name, route, description, permissions }}
      place={addressOf(settings)}
      badges={
        usedBy.length > 0 && <Badge color="gray">{usedBy.length === 1 ? "1 source" : `${usedBy.length} sources`}</Badge>
      }
      deletion={(close) => (
        <ConfirmDelete
          name={name}
          consequence={
            usedBy.length > 0
              ? `It is in use by ${usedBy.join(", ")}, and cannot be deleted until that changes.`
              : "Its stored secrets go with it. No source uses it."
          }
          disabled={usedBy.length > 0}
          onDelete={() => catalog.deleteConnection(name).then(refreshCatalog)}
          onClose={close}
        />
      )}
    >
      <Menu.Item component={Link} to={route} leftSection={<IconPencil size={15} />}>
        {permissions.includes("edit") ? "Edit" : "View settings"}
      </Menu.Item>
    </CatalogRow>
  );
}

export function ConnectionsPage(): ReactElement {
  const { data, error, isPending, refetch } = useConnections();
  const mayCreate = useInfo()?.canManageConnections;
  return (
    <Page
      title="Connections"
      description="An address and its credentials, kept once and used by any number of sources."
      header={<CatalogNav current="Connections" />}
      actions={
        mayCreate && (
          <Button component={Link} to="/connections/new" leftSection={<IconPlus size={15} />}>
            Add a connection
          </Button>
        )
      }
    >
      <ErrorNotice title="The connections could not be listed" error={error} onRetry={refetch} />
      {isPending && <Loading label="Loading the connections" />}
      {data?.length === 0 && (
        <Text c="dimmed" size="sm">
          There are none yet. A source can also hold connection settings of its own.
        </Text>
      )}
      {data && data.length > 0 && (
        <CatalogRows label="Connections">
          {data.map((record) => (
            <ConnectionRow key={record.name} record={record} />
          ))}
        </CatalogRows>
      )}
    </Page>
  );
}
