import { Button, Paper, PasswordInput, SimpleGrid, Text } from "@mantine/core";
import { useDisclosure, useFocusReturn } from "@mantine/hooks";
import { notifications } from "@mantine/notifications";
import type { ReactElement, ReactNode } from "react";
import type { UserRecord } from "../../server/contract/roles.ts";
import { useInfo } from "../catalog/hooks.ts";
import { request } from "../catalog/request.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { Page } from "../shell/Page.tsx";
import { GatewayRoles, SignInWays, Tags } from "./parts/cells.tsx";
import { FormDialog } from "./parts/FormDialog.tsx";
import { NeedsAccounts } from "./parts/NeedsAccounts.tsx";
import { NewPasswordInput } from "./parts/NewPasswordInput.tsx";
import type { FormValues } from "./parts/queries.ts";
import { useAccountsQuery } from "./parts/queries.ts";
import { TokenSection } from "./TokenSection.tsx";

async function changePassword(values: FormValues): Promise<void> {
  await request("PUT", "account/password", values);
  notifications.show({ color: "green", message: "Your password is changed, and your other sessions have ended." });
}

function PasswordButton(): ReactElement {
  const [opened, { open, close }] = useDisclosure();
  useFocusReturn({ opened });
  return (
    <>
      <Button variant="default" onClick={open}>
        Change password
      </Button>
      {opened && (
        <FormDialog title="Change password" verb="Change" onSubmit={changePassword} onClose={close}>
          <PasswordInput
            name="current"
            label="Current password"
            autoComplete="current-password"
            required
            withAsterisk={false}
            data-autofocus
          />
          <NewPasswordInput label="New password" required />
        </FormDialog>
      )}
    </>
  );
}

function Profile({ user }: { user: UserRecord }): ReactElement {
  const facts: Record<string, ReactNode> = {
    "User name": user.username,
    Name: user.name,
    Email: user.email ?? <Tags names={[]} />,
    "Signs in with": <SignInWays user={user} />,
    Groups: <Tags names={user.groups} />,
    "Roles on the gateway": <GatewayRoles user={user} />,
  };
  return (
    <Paper withBorder radius="md" p="md">
      <SimpleGrid component="dl" cols={{ base: 2, sm: 3 }} m={0}>
        {Object.entries(facts).map(([term, value]) => (
          <div key={term}>
            <Text component="dt" c="dimmed" size="xs" mb={2}>
              {term}
            </Text>
            <Text component="dd" size="sm" style={{ overflowWrap: "anywhere" }}>
              {value}
            </Text>
          </div>
        ))}
      </SimpleGrid>
    </Paper>
  );
}

export function AccountPage(): ReactElement {
  const { data: user, error, refetch } = useAccountsQuery<UserRecord>("account");
  if (useInfo()?.mode === "single") return <NeedsAccounts title="Account" />;
  return (
    <Page title="Account" width={820} actions={user?.signIn.includes("password") && <PasswordButton />}>
      <ErrorNotice error={error} onRetry={refetch} />
      {user && <Profile user={user} />}
      {user && <TokenSection />}
    </Page>
  );
}
