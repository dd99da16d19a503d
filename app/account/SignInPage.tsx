import { Alert, Anchor, Button, Divider } from "@mantine/core";
import { IconBrandGithub, IconKey } from "@tabler/icons-react";
import { useMutation } from "@tanstack/react-query";
import { type ReactElement, useEffect } from "react";
import { Link, useSearchParams } from "react-router";
import type { Provider, SignInOptions } from "../../server/contract/roles.ts";
import { useInfo } from "../catalog/hooks.ts";
import { request } from "../catalog/request.ts";
import { ErrorNotice } from "../shell/ErrorNotice.tsx";
import { baseUrl } from "../shell/hosting.ts";
import { Loading } from "../shell/Page.tsx";
import { PasswordForm } from "./PasswordForm.tsx";
import { EntryCard } from "./parts/EntryCard.tsx";
import type { FormValues } from "./parts/queries.ts";
import { useAccountsQuery } from "./parts/queries.ts";
import { returnUrl } from "./return-url.ts";

/** The URL carries a code rather than text, so that a link cannot put words in the gateway's mouth. */
const PROVIDER_ERRORS = new Map([
  ["not_a_member", "That GitHub account is in none of the organisations that may sign in here."],
  ["disabled", "Your account is disabled. Ask an admin."],
  [
    "groups_unknown",
    "The provider did not say which groups you are in, perhaps because they are too many. Ask an admin, who finds the cause in the audit log.",
  ],
  ["access_denied", "The provider did not let you in, or you cancelled."],
]);
const OTHER_ERROR = "Signing in through the provider failed. Try again; the gateway's log has the cause.";

export function SignInPage(): ReactElement {
  const [params] = useSearchParams();
  const info = useInfo();
  const options = useAccountsQuery<SignInOptions>("auth/options");
  const destination = returnUrl(params.get("next"), baseUrl);
  const withPassword = useMutation({ mutationFn: (values: FormValues) => request("POST", "auth/sign-in", values) });
  const withProvider = useMutation({
    mutationFn: (provider: Provider) =>
      request<{ url: string }>("POST", "auth/redirect", { provider, next: destination.slice(baseUrl.length - 1) }),
    onSuccess: ({ url }) => location.assign(url),
  });
  const signedIn = withPassword.isSuccess || info?.mode === "single" || Boolean(info?.user);
  // A full load, since the page's Content-Security-Policy depends on who asks for it.
  useEffect(() => {
    if (signedIn) location.replace(destination);
  }, [signedIn, destination]);
  const asked = options.data?.providers.find(({ id }) => id === params.get("with"))?.id;
  useEffect(() => {
    if (asked) withProvider.mutate(asked);
  }, [asked, withProvider.mutate]);
  if (signedIn || options.isPending) return <Loading />;

  const code = withPassword.isIdle && withProvider.isIdle ? params.get("error") : null;
  const providers = options.data?.providers ?? [];
  return (
    <EntryCard title="Sign in" description={destination !== baseUrl && "You will go on to the link that you opened."}>
      {options.data?.needsSetup && (
        <Alert p="sm">
          This gateway has no admin yet.{" "}
          <Anchor component={Link} to="/setup" inherit underline="always">
            Set it up
          </Anchor>
        </Alert>
      )}
      <ErrorNotice
        error={
          withPassword.error ??
          withProvider.error ??
          options.error ??
          (code === null ? null : (PROVIDER_ERRORS.get(code) ?? OTHER_ERROR))
        }
      />
      {providers.map(({ id, label }) => (
        <Button
          key={id}
          size="sm"
          variant="default"
          leftSection={id === "github" ? <IconBrandGithub size={17} /> : <IconKey size={17} />}
          loading={withProvider.isPending && withProvider.variables === id}
          onClick={() => withProvider.mutate(id)}
        >
          Continue with {label}
        </Button>
      ))}
      {providers.length > 0 && <Divider label="or" />}
      <PasswordForm
        autoFocus={providers.length === 0}
        isPending={withPassword.isPending}
        onSubmit={withPassword.mutate}
      />
    </EntryCard>
  );
}
