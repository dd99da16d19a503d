import { Paper, Stack, Table, Text, VisuallyHidden } from "@mantine/core";
import type { ReactElement, ReactNode } from "react";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { Loading } from "../../shell/Page.tsx";
import classes from "./DataTable.module.css";

export interface Column<Item> {
  title: string;
  /** What it takes where there is room. Columns without one share the rest, and shrink last. */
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
  const failure = <ErrorNotice error={query.error} onRetry={query.refetch} />;
  if (!items) return query.error ? failure : <Loading />;
  // The rows outlast a failure to read them again, since one of them may hold an open dialog.
  return (
    <Stack gap="sm">
      {failure}
      <Paper withBorder radius="md" className={classes.frame}>
        {items.length === 0 ? (
          <Text c="dimmed" ta="center" p="lg" size="sm">
            {empty}
          </Text>
        ) : (
          <Table aria-label={label} horizontalSpacing="md" borderColor="var(--app-line)" className={classes.table}>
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
                  {columns.map(({ title, width, cell }) => (
                    <Table.Td key={title} data-label={title} data-main={width === undefined || undefined}>
                      <div>{cell(item)}</div>
                    </Table.Td>
                  ))}
                  {actions && (
                    <Table.Td>
                      <div className={classes.actions}>{actions(item)}</div>
                    </Table.Td>
                  )}
                </Table.Tr>
              ))}
            </Table.Tbody>
          </Table>
        )}
      </Paper>
    </Stack>
  );
}
