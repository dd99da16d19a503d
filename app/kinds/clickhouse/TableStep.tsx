import { Alert, SimpleGrid, Skeleton, Spoiler, Table } from "@mantine/core";
import { IconInfoCircle } from "@tabler/icons-react";
import { type ReactElement, useEffect } from "react";
import type { BrowseItem } from "../../../src-worker/model/browse.ts";
import { COLUMN_ROLES } from "../../../src-worker/model/kinds/clickhouse.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { Section } from "../../wizard/Section.tsx";
import type { StepProps } from "../../wizard/step-props.ts";
import { ColumnRoles } from "./ColumnRoles.tsx";
import { ItemSelect } from "./ItemSelect.tsx";
import { withProposedColumns, withTable } from "./proposal.ts";
import { QueryOptions } from "./QueryOptions.tsx";
import { useTableBrowse } from "./use-table-browse.ts";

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

export function TableStep(props: StepProps<"clickhouse">): ReactElement {
  const { draft, onChange } = props;
  const databases = useTableBrowse(props, "databases");
  const tables = useTableBrowse(props, "tables");
  const schema = useTableBrowse(props, "columns");
  const failed = [databases, tables, schema].find(({ error }) => error);
  const columns = schema.data?.items;

  const isUndecided = COLUMN_ROLES.every((role) => draft[role] === undefined);
  useEffect(() => {
    const proposal = columns && isUndecided ? withProposedColumns(draft, columns) : undefined;
    if (proposal?.time_column) onChange(proposal);
  }, [columns, isUndecided, draft, onChange]);

  return (
    <Section title="Table" about="Filters, the histogram and facets run in ClickHouse, on this table only.">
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
    </Section>
  );
}
