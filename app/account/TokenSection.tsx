import {
  Alert,
  Button,
  Checkbox,
  Code,
  Group,
  MultiSelect,
  NativeSelect,
  Stack,
  Text,
  TextInput,
  Title,
} from "@mantine/core";
import { type ReactElement, useState } from "react";
import { useSources } from "../catalog/hooks.ts";
import { request } from "../catalog/request.ts";
import { copyText } from "../explorer/clipboard.ts";
import { DialogButton } from "./parts/DialogButton.tsx";
import { FormDialog } from "./parts/FormDialog.tsx";
import type { FormValues } from "./parts/queries.ts";
import { TokenTable } from "./TokenTable.tsx";

const LIFETIMES = [1, 7, 30, 90, 365].map((days) => ({
  value: String(days),
  label: days === 1 ? "1 day" : `${days} days`,
}));

/** The form gets the slugs as one text, with commas between them. */
function SourcesInput(): ReactElement {
  const { data = [], error } = useSources();
  const [chosen, setChosen] = useState<string[]>([]);
  return (
    <MultiSelect
      name="sources"
      label="Limit to sources"
      description="It then has none of your rights on other sources, on connections or on the gateway."
      placeholder={chosen.length === 0 ? "All sources" : undefined}
      data={data.map(({ slug, source }) => ({ value: slug, label: source.name }))}
      value={chosen}
      onChange={setChosen}
      error={error?.message}
      nothingFoundMessage="No source has that name"
      searchable
    />
  );
}

export function TokenSection(): ReactElement {
  const [fresh, setFresh] = useState<string>();
  async function create({ name, days, readOnly, sources }: FormValues): Promise<void> {
    const wanted = {
      name,
      days: Number(days),
      readOnly: readOnly !== undefined,
      sources: sources ? sources.split(",") : null,
    };
    setFresh((await request<{ token: string }>("POST", "account/tokens", wanted)).token);
  }
  return (
    <Stack component="section" gap="xs">
      <Group justify="space-between" align="flex-end" wrap="nowrap">
        <div>
          <Title order={2}>API tokens</Title>
          <Text c="dimmed" size="sm">
            A token has your rights, unless you limit it. Send it as <Code>Authorization: Bearer …</Code>
          </Text>
        </div>
        <DialogButton
          label="New token"
          dialog={(close) => (
            <FormDialog title="New API token" verb="Create" onSubmit={create} onClose={close}>
              <TextInput
                name="name"
                label="Name"
                description="What will use it."
                required
                withAsterisk={false}
                data-autofocus
              />
              <NativeSelect name="days" label="Expires after" data={LIFETIMES} defaultValue="30" />
              <Checkbox
                name="readOnly"
                label="Read-only"
                description="It can read logs and settings, and change nothing."
              />
              <SourcesInput />
            </FormDialog>
          )}
        />
      </Group>
      {fresh && (
        <Alert
          color="green"
          p="sm"
          title="Copy the token now. It will not be shown again."
          withCloseButton
          closeButtonLabel="Hide the token"
          onClose={() => setFresh(undefined)}
        >
          <Group gap="xs">
            <Code style={{ userSelect: "all" }}>{fresh}</Code>
            <Button variant="default" onClick={() => copyText(fresh, "Token")}>
              Copy
            </Button>
          </Group>
        </Alert>
      )}
      <TokenTable whose="mine" />
    </Stack>
  );
}
