import { Button, Code, Group, Paper, Stack, Text, Title } from "@mantine/core";
import { notifications } from "@mantine/notifications";
import { IconDownload, IconUpload } from "@tabler/icons-react";
import type { ReactElement } from "react";
import { UserError } from "../../src-worker/model/errors.ts";
import { exportCatalog, importCatalog } from "../catalog/browser/backup.ts";
import { refreshCatalog } from "../catalog/hooks.ts";
import { download, pickFiles } from "../shell/local-files.ts";
import { notifyFailure } from "../shell/notify.ts";

/** Browsers store about 5 MB for a page. */
const MAX_BACKUP_MB = 16;

async function restore([file]: [File, ...File[]]): Promise<void> {
  try {
    if (file.size > MAX_BACKUP_MB * 2 ** 20)
      throw new UserError(`${file.name} is larger than the limit of ${MAX_BACKUP_MB} MB`);
    const { sources, views, renamed } = importCatalog(localStorage, await file.text(), file.name);
    const renames = renamed.map(([from, to]) => ` "${from}" was taken, so that source is now "${to}".`).join("");
    notifications.show({ title: "Imported", message: `New sources: ${sources}. New views: ${views}.${renames}` });
    await refreshCatalog();
  } catch (error) {
    notifyFailure("Nothing was imported", error);
  }
}

export function StaticHostNote(): ReactElement {
  return (
    <Paper component="section" withBorder radius="md" p="md" mt="sm">
      <Group align="flex-start" gap="xl">
        <Stack gap={4} flex={1} miw={280}>
          <Title order={2} size="h3">
            This page runs without a gateway
          </Title>
          <Text size="sm" c="dimmed">
            Files, snapshots, the demo and direct ClickHouse connections work, and your sources and views are kept in
            this browser. The other kinds of source, stored credentials, accounts, and views or snapshots shared by link
            need the gateway, which <Code>logloupe serve</Code> starts.
          </Text>
        </Stack>
        <Stack gap="xs">
          <Button
            variant="default"
            leftSection={<IconDownload size={15} />}
            onClick={() => download("logloupe-catalog.json", exportCatalog(localStorage), "application/json")}
          >
            Export sources and views
          </Button>
          <Button
            variant="default"
            leftSection={<IconUpload size={15} />}
            onClick={() => pickFiles(restore, { multiple: false })}
          >
            Import sources and views
          </Button>
        </Stack>
      </Group>
    </Paper>
  );
}
