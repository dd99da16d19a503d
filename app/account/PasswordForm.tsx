import { Button, PasswordInput, Stack, TextInput } from "@mantine/core";
import type { ReactElement } from "react";
import { type FormValues, submitted } from "./parts/queries.ts";

interface Props {
  autoFocus: boolean;
  isPending: boolean;
  onSubmit(values: FormValues): void;
}

export function PasswordForm({ autoFocus, isPending, onSubmit }: Props): ReactElement {
  return (
    <form onSubmit={submitted(onSubmit)}>
      <Stack gap="sm">
        <TextInput
          size="sm"
          name="username"
          label="User name or email"
          autoComplete="username"
          autoCapitalize="none"
          autoFocus={autoFocus}
          required
          withAsterisk={false}
        />
        <PasswordInput
          size="sm"
          name="password"
          label="Password"
          autoComplete="current-password"
          required
          withAsterisk={false}
        />
        <Button type="submit" size="sm" mt={6} loading={isPending}>
          Sign in
        </Button>
      </Stack>
    </form>
  );
}
