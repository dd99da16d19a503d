import { Anchor, type InputWrapperProps, PasswordInput, Textarea } from "@mantine/core";
import type { ChangeEvent, ReactElement } from "react";
import { leadsElsewhere } from "../../../src-worker/model/source/address.ts";
import type { SecretKey } from "../../../src-worker/model/source/connection.ts";
import type { ConnectionFieldProps } from "../../kinds/form.ts";

const NOTE_BELOW: InputWrapperProps["inputWrapperOrder"] = ["label", "input", "description"];

interface Props extends ConnectionFieldProps {
  secret: SecretKey;
  label: string;
  description?: string;
  /** For a secret of several lines. */
  rows?: number;
}

/** A stored secret never comes back from the gateway. Leaving its key out keeps it, and empty text removes it. */
export function SecretInput({ settings, onChange, stored, secret, label, description, rows }: Props): ReactElement {
  const value = settings[secret];
  const isStored = stored?.secrets.includes(secret) ?? false;
  const moved = isStored && leadsElsewhere(stored?.settings ?? {}, { ...settings, [secret]: undefined });
  const set = (next: string | undefined): void => onChange({ ...settings, [secret]: next });
  const shared = {
    label,
    inputWrapperOrder: NOTE_BELOW,
    value: value ?? "",
    onChange: (event: ChangeEvent<HTMLInputElement | HTMLTextAreaElement>) => set(event.target.value || undefined),
    placeholder: isStored && !moved && value === undefined ? "Stored. Type here to replace it" : undefined,
    description:
      isStored && !moved && !value ? (
        <Anchor component="button" type="button" inherit onClick={() => set(value === undefined ? "" : undefined)}>
          {value === undefined ? "Remove the stored one" : "It will be removed. Keep it instead"}
        </Anchor>
      ) : moved ? (
        "The address, its TLS settings or its host key changed, so the stored one is not sent there. Enter it again."
      ) : (
        description
      ),
  };
  if (rows) return <Textarea {...shared} className="mono" rows={rows} spellCheck={false} autoComplete="off" />;
  return <PasswordInput {...shared} autoComplete="new-password" />;
}
