import { Alert, Button, Code, Group, NativeSelect, Stack, Text, TextInput, Title } from "@mantine/core";
import { type ReactElement, useState } from "react";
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

export function TokenSection(): ReactElement {
  const [fresh, setFresh] = useState<string>();
  async function create({ name, days }: FormValues): Promise<void> {
    setFresh((await request<{ token: string }>("POST", "account/tokens", { name, days: Number(days) })).token);
  }
  return (
    <Stack component="section" gap="xs">
      <Group justify="space-between" align="flex-end" wrap="nowrap">
        <div>
          <Title order={2}>API tokens</Title>
          <Text c="dimmed" size="sm">
            A token has all your rights. Send it as <Code>Authorization: Bearer …</Code>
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
