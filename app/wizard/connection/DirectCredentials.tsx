import { PasswordInput, SimpleGrid, Text, TextInput } from "@mantine/core";
import type { ReactElement } from "react";
import type { ConnectionSettings } from "../../../src-worker/model/source/connection.ts";
import { credentialsFor, holdCredentials, useHeldInputs } from "../../catalog/inputs.ts";
import { hasGateway } from "../../shell/hosting.ts";

/** The author's own credentials for a direct connection, which testing it and reading its tables need. */
export function DirectCredentials({ settings }: { settings: ConnectionSettings }): ReactElement {
  const credentials = credentialsFor(settings, useHeldInputs());
  const hold = (changes: Partial<typeof credentials>): void =>
    holdCredentials(settings.url ?? "", { ...credentials, ...changes });
  return (
    <div>
      <SimpleGrid cols={2} spacing="sm">
        <TextInput
          label="Your user"
          autoComplete="off"
          value={credentials.user}
          onChange={({ target }) => hold({ user: target.value })}
        />
        <PasswordInput
          label="Your password"
          value={credentials.password}
          onChange={({ target }) => hold({ password: target.value })}
        />
      </SimpleGrid>
      <Text size="xs" c="dimmed" mt={6}>
        These stay in this tab's memory, for this URL only. They are not saved with the source.
        {hasGateway && " Saving reloads the page, which then asks for them again."}
      </Text>
    </div>
  );
}
