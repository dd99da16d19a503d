import { Alert, SimpleGrid, Skeleton, Spoiler, Table } from "@mantine/core";
import { IconInfoCircle } from "@tabler/icons-react";
import { type ReactElement, useEffect } from "react";
import type { BrowseItem } from "../../../src-worker/model/browse.ts";
import type { Source } from "../../../src-worker/model/source/source.ts";
import { COLUMN_ROLES } from "../../../src-worker/model/source/table-kind.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { ColumnRoles } from "./ColumnRoles.tsx";
import { ItemSelect } from "./ItemSelect.tsx";
import { withProposedColumns, withTable } from "./proposal.ts";
import { QueryOptions } from "./QueryOptions.tsx";
import { useTableBrowse } from "./use-table-browse.ts";

interface Props {
  draft: Source;
  editing?: string;
  onChange(next: Source): void;
}

const SCHEMA_PREVIEW_PX = 124;

function Schema({ columns }: { columns: readonly BrowseItem[] }): ReactElement {
  return (
    <Spoiler
      maxHeight={SCHEMA_PREVIEW_PX}
      styles={{ control: { fontSize: 12 } }}
      showLabel={`Show all ${columns.length} columns`}
      hideLabel="Show fewer"
    >
      <Table fz="xs" ff="monospace" verticalSpacing={3} horizontalSpacing={0} layout="fixed" aria-label="Schema">
        <Table.Tbody style={{ overflowWrap: "anywhere" }}>
          {columns.map(({ value, detail }) => (
            <Table.Tr key={value}>
              <Table.Th scope="row" fw={400} w="35%">
                {value}
              </Table.Th>
              <Table.Td c="dimmed">{detail}</Table.Td>
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </Spoiler>
  );
}

export function TableStep({ draft, editing, onChange }: Props): ReactElement {
  const databases = useTableBrowse({ source: draft, editing }, "databases");
  const tables = useTableBrowse({ source: draft, editing }, "tables");
  const schema = useTableBrowse({ source: draft, editing }, "columns");
  const failed = [databases, tables, schema].find(({ error }) => error);
  const columns = schema.data?.items;

  const isUndecided = COLUMN_ROLES.every((role) => draft[role] === undefined);
  useEffect(() => {
    const proposal = columns && isUndecided ? withProposedColumns(draft, columns) : undefined;
    if (proposal?.time_column) onChange(proposal);
  }, [columns, isUndecided, draft, onChange]);

  return (
    <>
      <SimpleGrid cols={2} spacing="sm">
        <ItemSelect
          label="Database"
          none="The user's default"
          items={databases.data?.items ?? []}
          loading={databases.isLoading}
          value={draft.database}
          onChange={(database) => onChange(withTable(draft, { database, table: undefined }))}
        />
        <ItemSelect
          label="Table"
          items={tables.data?.items ?? []}
          loading={tables.isLoading}
          value={draft.table}
          onChange={(table) => onChange(withTable(draft, { table }))}
        />
      </SimpleGrid>
      {failed && (
        <ErrorNotice
          title="ClickHouse could not be read"
          error={failed.error}
          onRetry={() => {
            for (const list of [databases, tables, schema]) if (list.error) void list.refetch();
          }}
        />
      )}
      {schema.isLoading && <Skeleton height={SCHEMA_PREVIEW_PX} />}
      {schema.data?.notes.map((note) => (
        <Alert key={note} role="note" p="xs" icon={<IconInfoCircle size={16} />} styles={{ message: { fontSize: 12 } }}>
          {note}
        </Alert>
      ))}
      {columns && (
        <>
          <Schema columns={columns} />
          <ColumnRoles draft={draft} columns={columns} onChange={onChange} />
          <QueryOptions draft={draft} columns={columns.map(({ value }) => value)} onChange={onChange} />
        </>
      )}
    </>
  );
}
