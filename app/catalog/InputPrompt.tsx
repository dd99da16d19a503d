import { Button, Paper, PasswordInput, Stack, Text, TextInput } from "@mantine/core";
import { IconFileUpload } from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import type { SourceRecord } from "../../server/contract/records.ts";
import { pickFiles } from "../shell/local-files.ts";
import { Page } from "../shell/Page.tsx";
import { holdCredentials, holdFiles, readsLocalFiles } from "./inputs.ts";

function FilesPrompt({ slug }: { slug: string }): ReactElement {
  return (
    <Stack align="center" py="lg" gap="sm">
      <IconFileUpload size={32} stroke={1.4} />
      <Text ta="center" size="sm" c="dimmed">
        Files stay in the browser, so a reload or a link cannot bring them along. Drop them here, and the query and time
        range in this link will apply.
      </Text>
      <Button onClick={() => pickFiles((files) => holdFiles(slug, files))}>Choose files</Button>
    </Stack>
  );
}

function CredentialsPrompt({ url, suggestedUser }: { url: string; suggestedUser: string }): ReactElement {
  const [user, setUser] = useState(suggestedUser);
  const [password, setPassword] = useState("");
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        holdCredentials(url, { user, password });
      }}
    >
      <Stack gap="sm">
        <Text size="sm" c="dimmed">
          Your browser connects straight to {url}. Your credentials stay in this tab's memory.
        </Text>
        <TextInput
          label="User"
          autoComplete="username"
          value={user}
          onChange={(event) => setUser(event.target.value)}
        />
        <PasswordInput
          label="Password"
          autoFocus
          value={password}
          onChange={(event) => setPassword(event.target.value)}
        />
        <Button type="submit">Connect</Button>
      </Stack>
    </form>
  );
}

export function InputPrompt({ record }: { record: SourceRecord }): ReactElement {
  const { url = "", user = "default" } = record.connection;
  return (
    <Page title={record.source.name} width={480}>
      <Paper withBorder radius="md" p="lg">
        {readsLocalFiles(record) ? (
          <FilesPrompt slug={record.slug} />
        ) : (
          <CredentialsPrompt url={url} suggestedUser={user} />
        )}
      </Paper>
    </Page>
  );
}
