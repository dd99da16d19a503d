import { Paper, Table, Text, VisuallyHidden } from "@mantine/core";
import type { ReactElement, ReactNode } from "react";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { Loading } from "../../shell/Page.tsx";

export interface Column<Item> {
  title: string;
  width?: number;
  cell(item: Item): ReactNode;
}

interface Props<Item> {
  label: string;
  query: { error: Error | null; refetch(): unknown };
  /** Undefined while they load. */
  items: Item[] | undefined;
  columns: Column<Item>[];
  /** The buttons at the end of a row. */
  actions?(item: Item): ReactNode;
  empty: string;
}

export function DataTable<Item extends { id: string | number }>({
  label,
  query,
  items,
  columns,
  actions,
  empty,
}: Props<Item>): ReactElement {
  if (query.error) return <ErrorNotice error={query.error} onRetry={query.refetch} />;
  if (!items) return <Loading />;
  return (
    <Paper withBorder radius="md">
      {items.length === 0 ? (
        <Text c="dimmed" ta="center" p="lg" size="sm">
          {empty}
        </Text>
      ) : (
        <Table
          aria-label={label}
          horizontalSpacing="md"
          layout="fixed"
          borderColor="var(--app-line)"
          style={{ overflowWrap: "anywhere" }}
        >
          <Table.Thead>
            <Table.Tr>
              {columns.map(({ title, width }) => (
                <Table.Th key={title} w={width} c="dimmed" fw={500} fz="xs">
                  {title}
                </Table.Th>
              ))}
              {actions && (
                <Table.Th w={92}>
                  <VisuallyHidden>Actions</VisuallyHidden>
                </Table.Th>
              )}
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {items.map((item) => (
              <Table.Tr key={item.id}>
                {columns.map(({ title, cell }) => (
                  <Table.Td key={title}>{cell(item)}</Table.Td>
                ))}
                {actions && (
                  <Table.Td>
                    <div style={{ display: "flex", justifyContent: "flex-end", gap: 2 }}>{actions(item)}</div>
                  </Table.Td>
                )}
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      )}
    </Paper>
  );
}
