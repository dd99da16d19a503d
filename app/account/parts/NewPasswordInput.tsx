import { PasswordInput, type PasswordInputProps } from "@mantine/core";
import type { ReactElement } from "react";
import { MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH } from "../../../server/contract/roles.ts";

export function NewPasswordInput({ hint = "", ...props }: PasswordInputProps & { hint?: string }): ReactElement {
  return (
    <PasswordInput
      name="password"
      autoComplete="new-password"
      minLength={MIN_PASSWORD_LENGTH}
      maxLength={MAX_PASSWORD_LENGTH}
      description={`At least ${MIN_PASSWORD_LENGTH} characters. ${hint}`}
      withAsterisk={false}
      {...props}
    />
  );
}
