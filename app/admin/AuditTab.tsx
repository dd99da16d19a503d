import { Badge, Button, Center, Text } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { keepPreviousData, useInfiniteQuery } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import type { AuditEvent } from "../../server/contract/roles.ts";
import { Moment } from "../account/parts/cells.tsx";
import { type Column, DataTable } from "../account/parts/DataTable.tsx";
import { ACCOUNTS_KEY } from "../account/parts/queries.ts";
import { request } from "../catalog/request.ts";
import { FilterBar } from "./FilterBar.tsx";

const PAGE_SIZE = 100;

const COLUMNS: Column<AuditEvent>[] = [
  { title: "Time", width: 185, cell: ({ at }) => <Moment at={at} seconds /> },
  {
    title: "User",
    width: 150,
    cell: ({ actor, via }) => (
      <>
        {actor}
        {via.startsWith("token") && (
          <Text size="xs" c="dimmed">
            by {via}
          </Text>
        )}
      </>
    ),
  },
  {
    title: "Action",
    width: 140,
    cell: ({ action }) => (
      <Badge miw="max-content" color={/(?:failed|locked)$/.test(action) ? "red" : "gray"}>
        {action}
      </Badge>
    ),
  },
  { title: "On", width: 130, cell: ({ target }) => target },
  { title: "Detail", cell: ({ detail }) => detail },
  {
    title: "From",
    width: 120,
    cell: ({ address }) => (
      <Text inherit c="dimmed">
        {address}
      </Text>
    ),
  },
];

export function AuditTab(): ReactElement {
  const [filter, setFilter] = useState("");
  const [containing] = useDebouncedValue(filter.trim(), 200);
  const events = useInfiniteQuery({
    queryKey: [ACCOUNTS_KEY, "audit", containing],
    initialPageParam: Number.MAX_SAFE_INTEGER,
    queryFn: ({ pageParam }) =>
      request<AuditEvent[]>(
        "GET",
        `audit?${new URLSearchParams({ containing, before: String(pageParam), limit: String(PAGE_SIZE) })}`,
      ),
    getNextPageParam: (page) => page[PAGE_SIZE - 1]?.id,
    placeholderData: keepPreviousData,
    staleTime: 0,
  });
  return (
    <>
      <FilterBar label="Search the audit log" value={filter} onChange={setFilter} />
      <DataTable
        label="Audit log"
        query={events}
        items={events.data?.pages.flat()}
        columns={COLUMNS}
        empty="No entry matches."
      />
      {events.hasNextPage && (
        <Center mt="sm">
          <Button variant="default" loading={events.isFetchingNextPage} onClick={() => events.fetchNextPage()}>
            Show older
          </Button>
        </Center>
      )}
    </>
  );
}
