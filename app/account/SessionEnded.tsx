import { Button, Divider, Group, Paper, Portal, Stack, Text } from "@mantine/core";
import { IconExternalLink, IconLock } from "@tabler/icons-react";
import { useMutation } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";
import type { SignInOptions } from "../../server/contract/roles.ts";
import { recheckSession } from "../catalog/hooks.ts";
import { request } from "../catalog/request.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { linkTo } from "../shell/hosting.ts";
import { PasswordForm } from "./PasswordForm.tsx";
import type { FormValues } from "./parts/queries.ts";
import { useAccountsQuery } from "./parts/queries.ts";

function Ways(): ReactElement {
  const providers = useAccountsQuery<SignInOptions>("auth/options").data?.providers ?? [];
  const signIn = useMutation({
    mutationFn: (values: FormValues) => request("POST", "auth/sign-in", values).then(recheckSession),
  });
  return (
    <Stack gap="sm" mt="sm">
      <ErrorNotice error={signIn.error} />
      {providers.map(({ id, label }) => (
        // Going to the provider in this tab would lose what it holds.
        <Button
          key={id}
          component="a"
          href={linkTo(`/sign-in?with=${id}`)}
          target="_blank"
          size="sm"
          variant="default"
          rightSection={<IconExternalLink size={15} />}
        >
          Continue with {label}
        </Button>
      ))}
      {providers.length > 0 && <Divider label="or" />}
      <PasswordForm autoFocus={false} isPending={signIn.isPending} onSubmit={signIn.mutate} />
    </Stack>
  );
}

/** Floats above the page and any dialog, and blocks neither, so that loaded rows and unsaved forms stay usable. */
export function SessionEnded(): ReactElement {
  const [isOpen, setOpen] = useState(true);
  return (
    <Portal>
      <Paper
        component="aside"
        aria-label="Sign in again"
        withBorder
        radius="md"
        shadow="lg"
        p="sm"
        pos="fixed"
        bottom={40}
        left="50%"
        w={400}
        maw="94vw"
        style={{
          translate: "-50%",
          zIndex: "var(--mantine-z-index-overlay)",
          borderColor: "var(--mantine-color-yellow-6)",
        }}
      >
        <Group gap="sm" wrap="nowrap">
          <IconLock size={20} color="var(--mantine-color-yellow-light-color)" />
          <Stack gap={0} flex={1} role="alert">
            <Text size="sm" fw={600}>
              Your session has ended
            </Text>
            <Text size="xs" c="dimmed">
              What is on screen stays while you sign in.
            </Text>
          </Stack>
          <Button variant={isOpen ? "default" : "filled"} onClick={() => setOpen(!isOpen)}>
            {isOpen ? "Later" : "Sign in"}
          </Button>
        </Group>
        {isOpen && <Ways />}
      </Paper>
    </Portal>
  );
}
