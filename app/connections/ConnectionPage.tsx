import { useQuery } from "@tanstack/react-query";
import type { ReactElement } from "react";
import { useParams } from "react-router";
import { useCatalog } from "../catalog/hooks.ts";
import { CatalogNav } from "../home/CatalogNav.tsx";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { Loading, Page } from "../shell/Page.tsx";
import { ConnectionForm } from "./ConnectionForm.tsx";

/** `connections/new` and `connections/NAME/edit`. */
export function ConnectionPage(): ReactElement {
  const catalog = useCatalog();
  const { name } = useParams();
  const { data, error, isPending, refetch } = useQuery({
    queryKey: ["connection-form", name],
    queryFn: () => (name === undefined ? null : catalog.getConnection(name)),
    staleTime: Number.POSITIVE_INFINITY,
    gcTime: 0,
  });
  return (
    <Page title={name ?? "New connection"} header={<CatalogNav current="Connections" />}>
      <ErrorNotice error={error} onRetry={refetch} />
      {isPending && <Loading />}
      {data !== undefined && <ConnectionForm key={name} saved={data ?? undefined} />}
    </Page>
  );
}
