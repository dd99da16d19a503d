import { Alert, Button, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import type { ReactElement } from "react";
import type { ConnectionSettings } from "../../../src-worker/model/source/connection.ts";
import { useCatalog } from "../../catalog/hooks.ts";
import { slugify, unusedSlug } from "../../catalog/slug.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";

interface Props {
  settings: ConnectionSettings;
  /** Called with the new connection's name, just before the page reloads. */
  onShared(name: string): void;
}

/** The gateway's Content-Security-Policy lets the page contact saved direct addresses only, as of the page's load. */
export function AllowAddress({ settings, onShared }: Props): ReactElement {
  const catalog = useCatalog();
  const share = useMutation({
    mutationFn: async () => {
      const taken = (await catalog.listConnections()).map(({ name }) => name);
      const name = unusedSlug(slugify(settings.url?.replace(/^\w+:/, "") ?? "", "clickhouse"), taken);
      return catalog.createConnection({ name, kind: "clickhouse", description: "", settings });
    },
    onSuccess: ({ name }) => {
      onShared(name);
      location.reload();
    },
  });
  return (
    <>
      <Alert color="gray" p="sm" role="note">
        <Text size="sm">
          This page may only contact addresses that are saved. Save this one as a shared connection to test it and read
          its tables. The page reloads, and keeps your draft.
        </Text>
        <Button
          mt="xs"
          variant="default"
          disabled={!settings.url}
          loading={share.isPending}
          onClick={() => share.mutate()}
        >
          Save the address
        </Button>
      </Alert>
      <ErrorNotice error={share.error} />
    </>
  );
}
