import { Button, Stack, TextInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import type { ReactElement } from "react";
import { Navigate, useLocation } from "react-router";
import type { SignInOptions } from "../../server/contract/roles.ts";
import { request } from "../catalog/request.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { baseUrl } from "../shell/hosting.ts";
import { Loading } from "../shell/Page.tsx";
import { EntryCard } from "./parts/EntryCard.tsx";
import { NewPasswordInput } from "./parts/NewPasswordInput.tsx";
import { type FormValues, submitted, useAccountsQuery } from "./parts/queries.ts";

export function SetupPage(): ReactElement {
  // The printed link has the token in its fragment, which reaches no proxy's log.
  const token = useLocation().hash.slice(1);
  const options = useAccountsQuery<SignInOptions>("auth/options");
  const setUp = useMutation({
    mutationFn: (values: FormValues) => request("POST", "auth/setup", { ...values, token: values.token?.trim() }),
    onSuccess: () => location.replace(baseUrl),
  });
  if (options.isPending) return <Loading />;
  if (options.data?.needsSetup === false) return <Navigate replace to="/sign-in" />;
  return (
    <EntryCard
      title="Create the first admin"
      description="This account adds the other users and decides who sees which logs."
    >
      <ErrorNotice error={setUp.error ?? options.error} />
      <form onSubmit={submitted(setUp.mutate)}>
        <Stack gap="sm">
          <TextInput
            size="sm"
            name="token"
            className="mono"
            label="Set-up token"
            description="The gateway printed it when it started, after the #."
            defaultValue={token}
            autoComplete="off"
            autoFocus={!token}
            required
            withAsterisk={false}
          />
          <TextInput
            size="sm"
            name="username"
            label="User name"
            autoComplete="username"
            autoFocus={Boolean(token)}
            required
            withAsterisk={false}
          />
          <NewPasswordInput size="sm" label="Password" required />
          <Button type="submit" size="sm" mt={6} loading={setUp.isPending || setUp.isSuccess}>
            Create admin
          </Button>
        </Stack>
      </form>
    </EntryCard>
  );
}
