import { Badge, Button, Group, Menu, Stack, Text, TextInput, Title } from "@mantine/core";
import { IconCopy, IconDownload, IconEye, IconFileImport, IconPencil, IconSearch } from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import { Link } from "react-router";
import type { SourceRecord } from "../../server/contract/records.ts";
import { useInfo, useSources } from "../catalog/hooks.ts";
import { placeOf } from "../kinds/kinds.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { explorerRoute } from "../shell/hosting.ts";
import { Loading } from "../shell/Page.tsx";
import { exportSource } from "../wizard/export-source.ts";
import { CatalogRow, CatalogRows } from "./CatalogRow.tsx";
import { DeleteSource } from "./DeleteSource.tsx";

const FILTER_FROM = 7;

function SourceRow({ record, mayCreate }: { record: SourceRecord; mayCreate: boolean }): ReactElement {
  const { slug, source, declared, permissions } = record;
  const editRoute = `/sources/${slug}/edit`;
  const editable = permissions.includes("edit") && !declared;
  const usable = permissions.includes("use");
  return (
    <CatalogRow
      target={{ type: "source", id: slug }}
      kind={source.kind}
      name={source.name}
      route={usable ? explorerRoute(slug) : editRoute}
      description={source.description}
      place={placeOf(source)}
      permissions={permissions}
      deletion={declared ? undefined : (close) => <DeleteSource record={record} onClose={close} />}
      badges={
        <>
          {declared && <Badge color="gray">Declared</Badge>}
          {!usable && <Badge color="gray">No access to logs</Badge>}
        </>
      }
    >
      <Menu.Item
        component={Link}
        to={editRoute}
        leftSection={editable ? <IconPencil size={15} /> : <IconEye size={15} />}
      >
        {editable ? "Edit" : "View settings"}
      </Menu.Item>
      {mayCreate && (
        <Menu.Item component={Link} to={`/sources/new?copy=${slug}`} leftSection={<IconCopy size={15} />}>
          Duplicate
        </Menu.Item>
      )}
      <Menu.Item leftSection={<IconDownload size={15} />} onClick={() => exportSource(source)}>
        Export
      </Menu.Item>
    </CatalogRow>
  );
}

export function SourceList(): ReactElement {
  const sources = useSources();
  const mayCreate = useInfo()?.canCreateSources ?? true;
  const [filter, setFilter] = useState("");
  const all = sources.data ?? [];
  const shown = all
    .filter(({ source }) =>
      [source.name, source.slug, source.kind, source.description]
        .join(" ")
        .toLowerCase()
        .includes(filter.toLowerCase()),
    )
    .toSorted((a, b) => a.source.name.localeCompare(b.source.name));
  const none = mayCreate
    ? "The sources that you add will be listed here."
    : "No source is shared with you yet. Ask an admin.";
  return (
    <Stack component="section" gap="xs" mt="sm">
      <Group gap="xs">
        <Title order={2} flex={1}>
          Sources
        </Title>
        {(all.length >= FILTER_FROM || filter) && (
          <TextInput
            aria-label="Filter sources"
            placeholder="Filter"
            leftSection={<IconSearch size={14} />}
            value={filter}
            onChange={(event) => setFilter(event.target.value)}
          />
        )}
        {mayCreate && (
          <Button
            component={Link}
            to="/sources/new?import"
            variant="default"
            leftSection={<IconFileImport size={15} />}
          >
            Import a source
          </Button>
        )}
      </Group>
      <ErrorNotice title="The sources could not be listed" error={sources.error} onRetry={sources.refetch} />
      {sources.isPending && <Loading label="Loading the sources" />}
      {shown.length > 0 && (
        <CatalogRows label="Sources">
          {shown.map((record) => (
            <SourceRow key={record.slug} record={record} mayCreate={mayCreate} />
          ))}
        </CatalogRows>
      )}
      {sources.isSuccess && shown.length === 0 && (
        <Text c="dimmed" size="sm">
          {filter ? `No source matches “${filter}”.` : none}
        </Text>
      )}
    </Stack>
  );
}
