import { Button, Fieldset, Group, Stack, Text, TextInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import { Link, useNavigate } from "react-router";
import type { ConnectionRecord } from "../../server/contract/records.ts";
import { CONNECTION_KINDS } from "../../src-worker/model/kinds/kinds.ts";
import { leadsElsewhere } from "../../src-worker/model/source/address.ts";
import type { ConnectionSettings } from "../../src-worker/model/source/connection.ts";
import { hasStatus } from "../catalog/api-error.ts";
import { refreshCatalog, useCatalog, useInfo } from "../catalog/hooks.ts";
import { FIRST_KIND, useKindForms } from "../kinds/kinds.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { linkTo } from "../shell/hosting.ts";
import { DirectCredentials } from "../wizard/connection/DirectCredentials.tsx";
import { KindPicker } from "../wizard/connection/KindPicker.tsx";
import { TestButton } from "../wizard/connection/TestButton.tsx";
import { newConnection, newDraft } from "../wizard/draft.ts";
import { Section } from "../wizard/Section.tsx";
import { settingsProblem } from "../wizard/steps.ts";

export function ConnectionForm({ saved }: { saved?: ConnectionRecord }): ReactElement {
  const catalog = useCatalog();
  const navigate = useNavigate();
  const [kind, setKind] = useState(saved?.kind ?? FIRST_KIND);
  const [name, setName] = useState(saved?.name ?? "");
  const [description, setDescription] = useState(saved?.description ?? "");
  // By kind, so that a look at another loses nothing.
  const [typed, setTyped] = useState<Record<string, ConnectionSettings>>(saved ? { [saved.kind]: saved.settings } : {});
  const settings = typed[kind] ?? newConnection(kind) ?? {};
  const isManager = useInfo()?.canManageConnections !== false;
  const readOnly = saved ? !saved.permissions.includes("edit") : !isManager;
  const redirects = !isManager && saved !== undefined && leadsElsewhere(saved.settings, settings);
  const form = useKindForms()[kind].connection;
  const incomplete = redirects
    ? "Only a connection manager may change where it leads"
    : settingsProblem(form, settings, saved?.secrets);
  const problem =
    incomplete ?? form.unready?.(settings, saved?.settings) ?? (name.trim() ? null : "Give the connection a name");
  const save = useMutation({
    mutationFn: async ({ overwrite }: { overwrite: boolean }) => {
      const connection = { name: name.trim(), kind, description, settings };
      if (!saved) return catalog.createConnection(connection);
      const { revision } = overwrite ? await catalog.getConnection(saved.name) : saved;
      return catalog.updateConnection(saved.name, connection, revision);
    },
    onSuccess: async () => {
      // The page's security policy lists the direct addresses that were saved when it loaded.
      if (settings.direct) return location.assign(linkTo("/connections"));
      await refreshCatalog();
      await navigate("/connections");
    },
  });
  return (
    <>
      <Fieldset variant="unstyled" m={0} disabled={readOnly}>
        <Stack gap={28}>
          <Section
            title="Kind"
            about={saved?.usedBy.length ? `Used by ${saved.usedBy.join(", ")}.` : "What it connects to."}
          >
            <KindPicker kinds={CONNECTION_KINDS} value={kind} onChange={setKind} locked={saved !== undefined} />
          </Section>
          <Section title="Connection" about="Only read calls are made. A secret is never shown again.">
            <form.Fields
              key={kind}
              settings={settings}
              stored={saved}
              onChange={(next) => setTyped({ ...typed, [kind]: next })}
            />
            {settings.direct && <DirectCredentials settings={settings} />}
            <TestButton
              draft={{ source: { ...newDraft(kind), connection: settings }, editingConnection: saved?.name }}
              disabled={incomplete !== null}
              onAccept={(offered) => setTyped({ ...typed, [kind]: { ...settings, ...offered } })}
            />
          </Section>
          <Section title="Name" about="Sources refer to it by this name, which cannot change.">
            <TextInput
              label="Name"
              disabled={saved !== undefined}
              value={name}
              onChange={({ target }) => setName(target.value)}
            />
            <TextInput
              label="Description"
              value={description}
              onChange={({ target }) => setDescription(target.value)}
            />
          </Section>
        </Stack>
      </Fieldset>
      <ErrorNotice title="Not saved. Your changes are still here." error={save.error}>
        {saved && hasStatus(save.error, 409) && (
          <Button variant="default" onClick={() => save.mutate({ overwrite: true })}>
            Save over the other change
          </Button>
        )}
      </ErrorNotice>
      <Group justify="flex-end" gap="xs">
        <Text size="sm" c="dimmed" role="status">
          {readOnly ? `You may not ${saved ? "change this" : "add a"} connection.` : problem}
        </Text>
        <Button component={Link} to="/connections" variant="default">
          {readOnly ? "Close" : "Cancel"}
        </Button>
        {!readOnly && (
          <Button
            disabled={problem !== null}
            loading={save.isPending}
            onClick={() => save.mutate({ overwrite: false })}
          >
            Save
          </Button>
        )}
      </Group>
    </>
  );
}
