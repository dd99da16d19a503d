import { Checkbox, TextInput } from "@mantine/core";
import type { ReactElement } from "react";
import type { UserRecord } from "../../server/contract/roles.ts";
import { FormDialog } from "../account/parts/FormDialog.tsx";
import { NewPasswordInput } from "../account/parts/NewPasswordInput.tsx";
import type { FormValues } from "../account/parts/queries.ts";
import { request } from "../catalog/request.ts";

interface Props {
  user?: UserRecord;
  isLastAdmin?: boolean;
  onClose(): void;
}

/** Creates a user, or changes the one given. */
export function UserDialog({ user, isLastAdmin, onClose }: Props): ReactElement {
  function save(values: FormValues): Promise<void> {
    const details = {
      name: values.name?.trim() || user?.username,
      email: values.email || null,
      password: values.password || undefined,
    };
    if (!user) return request("POST", "users", { ...details, username: values.username });
    // Only what differs is sent, so that the audit log names the real change.
    const changes = Object.entries({ ...details, disabled: values.disabled !== undefined }).filter(
      ([key, value]) => value !== user[key as keyof UserRecord],
    );
    return request("PATCH", `users/${user.id}`, Object.fromEntries(changes));
  }
  return (
    <FormDialog
      title={user ? `Edit ${user.username}` : "New user"}
      verb={user ? "Save" : "Create"}
      onSubmit={save}
      onClose={onClose}
    >
      {!user && (
        <TextInput name="username" label="User name" autoComplete="off" required withAsterisk={false} data-autofocus />
      )}
      <TextInput
        name="name"
        label="Full name"
        autoComplete="off"
        defaultValue={user && user.name !== user.username ? user.name : ""}
        data-autofocus={user && true}
      />
      <TextInput
        name="email"
        type="email"
        label="Email"
        description="Whoever a provider confirms at this address signs in as this user."
        autoComplete="off"
        defaultValue={user?.email ?? ""}
      />
      <NewPasswordInput
        label={user ? "New password" : "Password"}
        hint={user ? "Leave it empty to change nothing." : "Leave it empty for someone who uses a provider."}
      />
      {user && (
        <Checkbox
          name="disabled"
          label="Disabled"
          description={
            isLastAdmin
              ? "The last admin cannot be disabled."
              : "Ends their sessions and streams, and revokes their tokens for good."
          }
          disabled={isLastAdmin}
          defaultChecked={user.disabled}
        />
      )}
    </FormDialog>
  );
}
